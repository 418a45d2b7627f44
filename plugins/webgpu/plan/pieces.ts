// A storage that one binding cannot hold lies in several buffers, and a kernel binds them all.
import { pieceSizes, type Storage } from "../wgsl/binding.ts";

/** Makes a function that gives the pieces of a storage, the same ones each time. A small storage is its own piece. */
export function splitter(pieceSize: number): (storage: Storage) => readonly Storage[] {
  const made = new Map<Storage, Storage[]>();
  return (storage) => {
    if (storage.size <= pieceSize) return [storage];
    if (!made.has(storage)) {
      made.set(storage, pieceSizes(storage.size, pieceSize).map((size) => ({ ...storage, size })));
    }
    return made.get(storage)!;
  };
}
