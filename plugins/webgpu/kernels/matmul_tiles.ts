// The tile sizes of matrix products, apart from the kernels that take them, so that they can be tuned.
import { powerOfTwo, type Schedule } from "./common.ts";

/** `batches` products of `[rows, depth]` and `[depth, columns]`. */
export interface MatmulShape {
  readonly batches: number;
  readonly rows: number;
  readonly columns: number;
  readonly depth: number;
}

/** How a product is dealt out. Sizes are `[rows, columns]`. */
export interface MatmulTiles {
  /** What one invocation computes, in blocks of 4 × 4. */
  readonly blocks: readonly [number, number];
  /** The invocations of a workgroup that share operands through its memory. Without it, each works alone. */
  readonly team?: readonly [number, number];
  /** Into how many stretches the depth is cut. Their sums are added by another kernel, in a fixed order. */
  readonly parts: number;
}

/** How an adapter does large products best. */
export interface MatmulTiling {
  readonly schedule: Schedule;
  /** The most that one invocation computes, in blocks of 4 × 4. */
  readonly blocks: readonly [number, number];
}

const MAX_DEPTH = 16_384;

/** Tiles that suit the shape. */
export function matmulTiles(shape: MatmulShape, { schedule, blocks: largest }: MatmulTiling): MatmulTiles {
  const { batches, rows, columns, depth } = shape;
  const results = batches * rows * columns;
  const blocksOf = (most: readonly number[]) =>
    [rows, columns].map((length, axis) => Math.min(most[axis], Math.ceil(length / 4))) as [number, number];
  const partsFor = ([down, across]: readonly number[], invocations: number, leastDepth: number) => {
    const wanted = Math.ceil(invocations * 16 * down * across / results);
    return Math.max(Math.ceil(depth / MAX_DEPTH), Math.min(wanted, Math.floor(depth / leastDepth)));
  };
  if (schedule === "register") {
    // A large tile needs fewer loads but takes longer to compile, which only a large product repays.
    const work = results * depth;
    const blocks = blocksOf(work < 2 ** 20 ? [1, 1] : work < 2 ** 24 ? [2, 2] : largest);
    return { blocks, parts: partsFor(blocks, 128, 128) };
  }
  const blocks = blocksOf(results >= 2 ** 20 && Math.min(rows, columns) >= 128 ? largest : [1, 1]);
  const team = [rows, columns].map((length, axis) => Math.min(16, powerOfTwo(length / 4 / blocks[axis])));
  // Some adapters allow no more than 128 invocations.
  if (team[0] * team[1] > 128) team[0] = 8;
  return { blocks, team: [team[0], team[1]], parts: partsFor(blocks, 16_384, 256) };
}
