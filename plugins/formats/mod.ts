/**
 * Readers and writers for meshes, arrays and archives. It registers no kinds, and loads each format on first use.
 * @module
 */
export { readNpy } from "./arrays/npy.ts";
export { encodeSafetensors, readSafetensors } from "./arrays/safetensors.ts";
export type { Cells, Mesh } from "./meshes/mesh.ts";
export { vertexNormals } from "./meshes/normals.ts";
export { MESH_EXTENSIONS, readMesh } from "./meshes/read_mesh.ts";
export { asFloat32, asInt32, type DType, type StoredArray, type StoredData } from "./stored_array.ts";
