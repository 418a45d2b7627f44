import { extname } from "node:path";
import { once } from "../io/once.ts";
import { fail, type Source, withSource } from "../io/source.ts";
import { checkMesh, type Mesh } from "./mesh.ts";

const READERS: Readonly<Record<string, () => Promise<{ parseMesh(source: Source): Mesh | Promise<Mesh> }>>> = {
  ".vtk": once(() => import("../vtk/legacy.ts")),
  ".vtu": once(() => import("../vtk/xml.ts")),
  ".vtp": once(() => import("../vtk/xml.ts")),
  ".ply": once(() => import("./ply.ts")),
  ".stl": once(() => import("./stl.ts")),
  ".obj": once(() => import("./obj.ts")),
};

/** The extensions that `readMesh` knows, in lower case and with their dot. */
export const MESH_EXTENSIONS: readonly string[] = Object.keys(READERS);

/** Reads a mesh, choosing the format by the extension in any letter case. */
export async function readMesh(path: string): Promise<Mesh> {
  const load = READERS[extname(path).toLowerCase()] ??
    fail({ name: path }, `not a mesh format that Eddy reads: expected one of ${MESH_EXTENSIONS.join(", ")}`);
  const { parseMesh } = await load();
  return withSource(path, async (source) => checkMesh(source, await parseMesh(source)));
}
