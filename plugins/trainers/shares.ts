// How the batches of a run are divided among its ranks. No sample, and no draw for it, depends on that.
import type { Ranks } from "../../core/mod.ts";
import type { InterleavedRequest } from "../samplers/mod.ts";
import { microBatchSize, type TrainerOptions } from "./fields.ts";

/** The samples in one forward pass of one of so many ranks: its part of `max_batch_size`, but at least one. */
export function batchSizePerRank(options: TrainerOptions, ranks: number): number {
  let size = Math.max(1, Math.floor(microBatchSize(options) / ranks));
  while (size > 1 && options.effective_batch_size / ranks % size !== 0) size--;
  return size;
}

/** Where the share of a rank starts and ends among `count` batches. Rank 0 gets some if there are any. */
export function boundsOf({ rank, size }: Pick<Ranks, "rank" | "size">, count: number): [number, number] {
  return [Math.ceil(count * rank / size), Math.ceil(count * (rank + 1) / size)];
}

/** This rank's share of each update and evaluation that `isShared`, and all of the others. */
export function* shareOf(
  requests: Iterable<InterleavedRequest>,
  ranks: Pick<Ranks, "rank" | "size">,
  isShared: (request: InterleavedRequest) => boolean,
): Generator<InterleavedRequest> {
  const group: InterleavedRequest[] = [];
  for (const request of requests) {
    if (ranks.size === 1 || !isShared(request)) yield request;
    else if (group.push(request) && request.last) {
      const bounds = boundsOf(ranks, group.length);
      const own = group.splice(0).slice(...bounds);
      yield* own.map((part, index) => ({ ...part, last: index === own.length - 1 }));
    }
  }
}
