// Temporary values whose lives do not overlap share a buffer.
import { bytesOf, type Storage } from "../wgsl/binding.ts";
import type { Plan } from "./plan.ts";

/** The buffers that a plan needs for its temporary values. */
export interface Slots {
  /** In descending order, so that the slots of two plans fit each other. */
  readonly sizes: readonly { bytes: number; label: string }[];
  /** The slot of each piece. */
  readonly slotOf: ReadonlyMap<Storage, number>;
}

/** Places the largest values first, each in the smallest slot that is free for all its life. */
export function assignSlots({ variables, constants, uploads, steps, copies, outputs, piecesOf }: Plan): Slots {
  const lives = new Map<Storage, { first: number; last: number; label: string }>();
  const use = (storage: Storage, time: number, label: string) => {
    if (variables.has(storage) || constants.has(storage)) return;
    const first = uploads.has(storage) ? -1 : time;
    for (const piece of piecesOf(storage)) lives.set(piece, { first, label, ...lives.get(piece), last: time });
  };
  steps.forEach(({ storages, label }, time) => storages.forEach((storage) => use(storage, time, label)));
  for (const { from } of copies) use(from, steps.length, "an update");
  for (const { storage, name } of outputs) use(storage, steps.length, `output ${name}`);

  const slots: { bytes: number; label: string; taken: { first: number; last: number }[] }[] = [];
  const slotOf = new Map<Storage, number>();
  for (const [storage, life] of [...lives].sort(([a], [b]) => bytesOf(b) - bytesOf(a))) {
    let slot = slots.findLastIndex(({ taken }) =>
      taken.every(({ first, last }) => last < life.first || first > life.last)
    );
    if (slot < 0) slot = slots.push({ bytes: bytesOf(storage), label: life.label, taken: [] }) - 1;
    slots[slot].taken.push(life);
    slotOf.set(storage, slot);
  }
  return { sizes: slots.map(({ bytes, label }) => ({ bytes, label })), slotOf };
}
