import { extname } from "node:path";
import { fail, type Source, withSource } from "../io/source.ts";
import { checkMesh, type Mesh } from "./mesh.ts";

type Reader = { parseMesh(source: Source): Mesh | Promise<Mesh> };

const READERS: Readonly<Record<string, () => Promise<Reader>>> = {
  ".ply": () => import("./ply.ts"),
};

/** The extensions that `readMesh` knows, in lower case and with their dot. */
export const MESH_EXTENSIONS: readonly string[] = Object.keys(READERS);

// A dynamic import of a loaded module still costs a good part of what a small mesh does.
const loaded = new Map<string, Reader>();

/** Reads a mesh, choosing the format by the extension in any letter case. */
export async function readMesh(path: string): Promise<Mesh> {
  const extension = extname(path).toLowerCase();
  if (!MESH_EXTENSIONS.includes(extension)) {
    fail({ name: path }, `not a mesh format that Eddy reads: expected one of ${MESH_EXTENSIONS.join(", ")}`);
  }
  const reader = loaded.get(extension) ?? await READERS[extension]();
  loaded.set(extension, reader);
  return withSource(path, async (source) => checkMesh(source, await reader.parseMesh(source)));
}
