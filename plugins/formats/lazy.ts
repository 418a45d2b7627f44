// Public functions whose code is imported when they are first called.
import type { NdArray } from "../../core/mod.ts";
import { once } from "./io/once.ts";
import { withSource } from "./io/source.ts";
import type { StoredArray } from "./stored_array.ts";
import type { TorchValue } from "./torch/values.ts";
import type { MeshToWrite } from "./vtk/write_vtp.ts";
import type { ZipArchive } from "./zip/open_zip.ts";

const loadTorch = once(() => import("./torch/read_torch.ts"));

/** Reads the nested value that `torch.save` wrote. No code of the file ever runs. */
export async function readTorch(path: string): Promise<TorchValue> {
  return withSource(path, (await loadTorch()).parseTorch);
}

/** Opens a zip archive of any size, reading only its directory. Close it when done. */
export async function openZip(path: string): Promise<ZipArchive> {
  return (await import("./zip/open_zip.ts")).openArchive(path);
}

/** Writes points, surface cells and their arrays as a `.vtp` file. Cells get VTK's order: vertices, lines, polygons, strips. */
export async function writeVtp(path: string, mesh: MeshToWrite): Promise<void> {
  await (await import("./vtk/write_vtp.ts")).writeVtp(path, mesh);
}

/** Writes named arrays as an uncompressed `.npz` file. */
export async function writeNpz(path: string, arrays: Record<string, StoredArray | NdArray>): Promise<void> {
  await (await import("./arrays/npz.ts")).writeNpz(path, arrays);
}

/** Writes an array as one float32 tensor, which `torch.load(path, weights_only=True)` opens. */
export async function writeTorchTensor(path: string, array: StoredArray | NdArray): Promise<void> {
  await (await import("./torch/write_torch.ts")).writeTorchTensor(path, array);
}
