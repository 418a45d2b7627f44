/**
 * Readers and writers for meshes, arrays and archives. It registers no kinds, and loads each format on first use.
 * @module
 */
export { readNpy } from "./arrays/npy.ts";
export { readArrays } from "./arrays/read_arrays.ts";
export { encodeSafetensors, readSafetensors } from "./arrays/safetensors.ts";
export { type ArraySummary, type FileSummary, inspectFile } from "./inspect.ts";
export { openZip, readTorch, writeNpz, writeTorchTensor, writeVtp } from "./lazy.ts";
export { writePieces } from "./io/write.ts";
export type { Cells, Mesh } from "./meshes/mesh.ts";
export { type OutwardFaces, outwardFaces, vertexNormals } from "./meshes/normals.ts";
export { readMesh } from "./meshes/read_mesh.ts";
export { asFloat32, asInt32, type DType, isStoredArray, type StoredArray, type StoredData } from "./stored_array.ts";
export type { TorchValue } from "./torch/values.ts";
export type { MeshToWrite, NamedArrays } from "./vtk/write_vtp.ts";
export type { ZipArchive, ZipEntry } from "./zip/open_zip.ts";
