// Byte strings by slot number in memory that threads share. No thread ever waits for another, so none can hang it:
// a slot is claimed, written and only then published, and what is published never changes.

/** The shared memory. A structured clone of it is the same memory. */
export interface Arena {
  /** Two counters, then for each slot 0, `CLAIMED`, or 1 + where its entry starts, in grains. */
  readonly table: Int32Array<SharedArrayBuffer>;
  /** Bun has no buffer above 4 GiB, so a large budget takes several. */
  readonly segments: readonly Uint8Array<SharedArrayBuffer>[];
  /** The unit of positions in bytes, large enough for all of them to fit into the table's 31 bits. */
  readonly grain: number;
}

const [USED, IS_FULL, FIRST_SLOT] = [0, 1, 2];
const CLAIMED = -1;
const LENGTH_BYTES = 4;

/** The system provides the memory only as it gets filled. `segmentBytes` is a power of two. */
export function createArena(slots: number, budget: number, segmentBytes = 2 ** 31): Arena {
  const sizeOf = (segment: number) => Math.min(segmentBytes, budget - segment * segmentBytes);
  const count = Math.ceil(budget / segmentBytes);
  return {
    table: new Int32Array(new SharedArrayBuffer(4 * (FIRST_SLOT + slots))),
    segments: Array.from({ length: count }, (_, segment) => new Uint8Array(new SharedArrayBuffer(sizeOf(segment)))),
    grain: 2 ** Math.max(2, Math.ceil(Math.log2(budget)) - 30),
  };
}

/** A view of the shared memory: copy from it, and never pass it on. */
export function viewSlot(arena: Arena, slot: number): Uint8Array | undefined {
  const mark = Atomics.load(arena.table, FIRST_SLOT + slot);
  if (mark <= 0) return undefined;
  const rest = restAt(arena, mark - 1);
  return rest.subarray(LENGTH_BYTES, LENGTH_BYTES + lengthField(rest).getUint32(0));
}

/** Fills a slot, unless another thread does. True for the one call that is the first to find no room. */
export function fillSlot(arena: Arena, slot: number, bytes: Uint8Array): boolean {
  const { table } = arena;
  if (Atomics.compareExchange(table, FIRST_SLOT + slot, 0, CLAIMED) !== 0) return false;
  const start = reserve(arena, LENGTH_BYTES + bytes.length);
  if (start === undefined) return Atomics.exchange(table, IS_FULL, 1) === 0;
  const rest = restAt(arena, start);
  lengthField(rest).setUint32(0, bytes.length);
  rest.set(bytes, LENGTH_BYTES);
  Atomics.store(table, FIRST_SLOT + slot, start + 1);
  return false;
}

/** Whether a value has found no room. */
export function isFull({ table }: Arena): boolean {
  return Atomics.load(table, IS_FULL) === 1;
}

function reserve({ table, segments, grain }: Arena, length: number): number | undefined {
  const segmentBytes = segments[0].length;
  for (;;) {
    const used = Atomics.load(table, USED);
    let [segment, offset] = [Math.floor(used * grain / segmentBytes), used * grain % segmentBytes];
    if (offset + length > segmentBytes) [segment, offset] = [segment + 1, 0];
    if (offset + length > (segments[segment]?.length ?? 0)) return undefined;
    const start = (segment * segmentBytes + offset) / grain;
    if (Atomics.compareExchange(table, USED, used, start + Math.ceil(length / grain)) === used) return start;
  }
}

function restAt({ segments, grain }: Arena, start: number): Uint8Array {
  const segmentBytes = segments[0].length;
  return segments[Math.floor(start * grain / segmentBytes)].subarray(start * grain % segmentBytes);
}

function lengthField(rest: Uint8Array): DataView {
  return new DataView(rest.buffer, rest.byteOffset, LENGTH_BYTES);
}
