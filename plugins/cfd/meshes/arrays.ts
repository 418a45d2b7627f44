import { EddyError } from "../../../core/mod.ts";
import { asFloat32, type Mesh } from "../../formats/mod.ts";
import { asRows, type Rows } from "../rows.ts";

/** What the rows of a mesh's array belong to: its points, its cells, or the whole of it. */
export type Association = "point" | "cell" | "field";

/** A mesh with the name of its file. */
export interface MeshFile {
  readonly path: string;
  readonly mesh: Mesh;
}

/** The error for a mesh that lacks what is `wanted`. It lists the arrays that it has. */
export function missingArray({ path, mesh }: MeshFile, wanted: string): EddyError {
  const groups = (["point", "cell", "field"] as const).flatMap((association) => {
    const names = Object.keys(mesh[`${association}Data`] ?? {}).map((name) => JSON.stringify(name));
    return names.length > 0 ? [`the ${association} array${names.length > 1 ? "s" : ""} ${names.join(", ")}`] : [];
  });
  return new EddyError(`${path} has no ${wanted}. It has ${groups.join(" and ") || "no arrays"}.`);
}

/** The array of this name, from the first of `associations` that has one. */
export function findArray(
  file: MeshFile,
  name: string,
  ...associations: readonly Association[]
): Rows & { readonly association: Association } {
  for (const association of associations) {
    const arrays = file.mesh[`${association}Data`] ?? {};
    if (Object.hasOwn(arrays, name)) return { ...asRows(asFloat32(arrays[name])), association };
  }
  throw missingArray(file, `${associations.join(" or ")} array ${JSON.stringify(name)}`);
}

/** The array of this name, which must have `width` channels. */
export function findField(file: MeshFile, name: string, association: Association, width: number): Rows {
  const rows = findArray(file, name, association);
  if (rows.shape[1] === width) return rows;
  throw new EddyError(`${file.path}: expected ${width} components in "${name}", found ${rows.shape[1]}`);
}
