// Matrix products. Operands are loaded in blocks of 4 × 4, which are four vec4s whether or not they are transposed.
import { Index, ravel, unravel } from "../wgsl/index.ts";
import { type Kernel, Shader, times } from "../wgsl/shader.ts";
import {
  floats,
  forEachItem,
  inside,
  quadOf,
  type Reader,
  rotateThrough,
  spreadQuad,
  within,
  type Writer,
  writerOf,
} from "./common.ts";
import { type MatmulShape, type MatmulTiles, matmulTiles, type MatmulTiling } from "./matmul_tiles.ts";
import { sumOfParts } from "./reduce.ts";
import { stretchOf } from "./teams.ts";

/** A product with its operands. */
export interface Matmul extends MatmulShape {
  readonly a: Reader;
  readonly b: Reader;
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly write: Writer;
}

/** The product, and the sum over its parts if its depth is cut. */
export function matmulKernels(product: Matmul, tiling: MatmulTiling): Kernel[] {
  const tiles = matmulTiles(product, tiling);
  const kernelOf = tiles.team ? workgroupKernel : registerKernel;
  if (tiles.parts === 1) return [kernelOf(product, tiles)];
  const size = product.batches * product.rows * product.columns;
  const partials = floats(tiles.parts * size);
  const inParts = kernelOf({ ...product, write: writerOf(partials) }, tiles);
  return [inParts, ...sumOfParts(partials, size, product.write, tiling.schedule)];
}

/** Rows of a (side 0) or columns of b (side 1): four neighbours from `first` on, at depth `k`. */
function operandQuad(shader: Shader, product: Matmul, side: number, batch: Index, first: Index, k: Index): string {
  const { batches, depth } = product;
  const [read, length, depthLast] = side === 0
    ? [product.a, product.rows, !product.transposeA]
    : [product.b, product.columns, product.transposeB];
  return quadOf(shader, first, length, (at) => {
    if (depthLast) return read(shader, ravel([batch, at, k], [batches, length, depth]));
    return read(shader, ravel([batch, k, at], [batches, depth, length]));
  });
}

/** An invocation's sums: a vec4 for each of its rows and each of its blocks of columns. */
function tileOf(shader: Shader, product: Matmul, [down, across]: MatmulTiles["blocks"]) {
  const { batches, rows, columns } = product;
  const height = Math.min(4 * down, rows);
  const sums = times(height, () => times(across, () => shader.variable("vec4f()")));
  return {
    /** Adds the outer products of a few depths, each given as the quads of a and those of b. */
    add(depths: readonly (readonly string[])[][]): void {
      sums.forEach((row, i) =>
        row.forEach((sum, j) => {
          const products = depths.map(([a, b]) => `${a[i >> 2]}.${"xyzw"[i & 3]} * ${b[j]}`);
          shader.line(`${sum} += ${products.join(" + ")};`);
        })
      );
    },
    /** `startOf` gives the first row (side 0) or column (side 1) of a block. */
    write(part: Index, batch: Index, startOf: (side: number, block: Index) => Index): void {
      rotateThrough(shader, sums, (i, quads) => {
        const [block, inBlock] = i.divide(4);
        const row = startOf(0, block).plus(inBlock);
        rotateThrough(shader, quads.map((quad) => [quad]), (j, [quad]) => {
          const first = startOf(1, j);
          shader.when([...inside(row, rows), ...inside(first, columns)], () => {
            spreadQuad(shader, shader.snapshot(quad), first, columns, (column, value) => {
              const at = ravel([batch, within(shader, row, rows), column], [batches, rows, columns]);
              product.write(shader, part.times(batches * rows * columns).plus(at), value);
            });
          });
        });
      });
    },
  };
}

function registerKernel(product: Matmul, { blocks, parts }: MatmulTiles): Kernel {
  const { batches, rows, columns, depth } = product;
  const counts = [parts, batches, Math.ceil(rows / 4 / blocks[0]), Math.ceil(columns / 4 / blocks[1])];
  return forEachItem(counts.reduce((a, b) => a * b), (shader, item) => {
    const [part, batch, ...place] = unravel(item, counts);
    const startOf = (side: number, block: Index) => place[side].times(blocks[side]).plus(block).times(4);
    const quadsAt = (k: Index) =>
      blocks.map((count, side) =>
        times(count, (block) => operandQuad(shader, product, side, batch, startOf(side, Index.of(block)), k))
      );
    const tile = tileOf(shader, product, blocks);
    const steps = Math.floor(depth / 4);
    if (steps > 0) {
      shader.loop(stretchOf(part, Math.ceil(steps / parts), steps), (step) => {
        tile.add(times(4, (i) => quadsAt(step.times(4).plus(i))));
      });
    }
    if (depth % 4 > 0) {
      shader.when(inside(part, 1), () => {
        shader.loop({ from: Index.of(4 * steps), to: depth, rounds: 3 }, (k) => tile.add([quadsAt(k)]));
      });
    }
    tile.write(part, batch, startOf);
  }, 16);
}

/** How much of the depth a workgroup holds in its memory at a time. */
const STAGE_DEPTH = 16;

function workgroupKernel(product: Matmul, { blocks, team = [1, 1], parts }: MatmulTiles): Kernel {
  const { batches, rows, columns, depth } = product;
  const spans = blocks.map((count, side) => count * team[side]);
  const counts = [parts, batches, Math.ceil(rows / 4 / spans[0]), Math.ceil(columns / 4 / spans[1])];
  const shader = new Shader(counts.reduce((a, b) => a * b), team[0] * team[1]);
  const [part, batch, ...place] = unravel(shader.group, counts);
  const seat = unravel(shader.local, team);
  // An invocation's blocks lie a team apart, so that neighbours touch neighbouring memory.
  const slotOf = (side: number, block: Index) => block.times(team[side]).plus(seat[side]);
  const startAt = (side: number, slot: Index) => place[side].times(spans[side]).plus(slot).times(4);
  const staged = spans.map((span) => shader.shared("vec4f", STAGE_DEPTH * span));
  const tile = tileOf(shader, product, blocks);

  const stages = Math.ceil(depth / STAGE_DEPTH);
  const steps = Math.ceil(Math.min(depth, STAGE_DEPTH) / 4);
  shader.loop(stretchOf(part, Math.ceil(stages / parts), stages), (stage) => {
    spans.forEach((span, side) => {
      shader.loop({ from: shader.local, to: steps * span, step: shader.groupSize }, (cell) => {
        const [step, slot] = unravel(cell, [steps, span]);
        times(4, (i) => {
          const inStage = step.times(4).plus(i);
          const k = stage.times(STAGE_DEPTH).plus(inStage);
          const quad = operandQuad(shader, product, side, batch, startAt(side, slot), within(shader, k, depth));
          const padded = inside(k, depth).reduce((value, real) => `select(vec4f(), ${value}, ${real})`, quad);
          shader.line(`${staged[side]}[${inStage.times(span).plus(slot)}] = ${padded};`);
        });
      });
    });
    shader.barrier();
    shader.loop({ to: steps }, (step) => {
      const quadAt = (side: number, k: Index, block: number) =>
        shader.snapshot(`${staged[side]}[${k.times(spans[side]).plus(slotOf(side, Index.of(block)))}]`);
      times(4, (i) => {
        tile.add([blocks.map((count, side) => times(count, (block) => quadAt(side, step.times(4).plus(i), block)))]);
      });
    });
    shader.barrier();
  });
  tile.write(part, batch, (side, block) => startAt(side, slotOf(side, block)));
  return shader.finish();
}
