// Attention with a streaming softmax. Beside its result it keeps the log-sum-exp of each query's scores, from which
// the gradients work out any probability again. That is kept in two parts, the largest score and the sum relative to
// it, because a single float would lose the sum where all keys are masked.
import { type AttentionOptions, MASKED_SCORE } from "../../../core/mod.ts";
import type { Storage } from "../wgsl/binding.ts";
import { Index, ravel, unravel } from "../wgsl/index.ts";
import { float } from "../wgsl/math.ts";
import { type Kernel, type Shader, times } from "../wgsl/shader.ts";
import { floats, type Reader, type Writer, writerOf } from "./common.ts";
import { reduceKernels, sumOfParts } from "./reduce.ts";
import { type Sweep, sweepKernels } from "./sweep.ts";
import { sweepTiles, type SweepTiling } from "./sweep_tiles.ts";

/** What attention and its gradients are computed from. */
export interface Attention {
  readonly options: AttentionOptions;
  readonly batch: number;
  readonly heads: number;
  readonly queries: number;
  readonly keys: number;
  readonly width: number;
  readonly q: Reader;
  readonly k: Reader;
  readonly v: Reader;
  readonly mask?: Reader;
  readonly randomKeys?: Reader;
  /** `[batch, heads, queries, 2]`: written by the forward pass, read by the backward one. */
  readonly logSumExp: Storage;
}

/** One query and one key: their score, and the factors that the mask and dropout bring. */
function pairOf(attention: Attention, shader: Shader, head: Index, query: Index, key: Index, dot: string) {
  const { options: { scale, dropout }, batch, heads, queries, keys, mask, randomKeys } = attention;
  const [sample, ownHead] = unravel(head, [batch, heads]);
  const visible = mask && shader.value(`${mask(shader, ravel([sample, key], [batch, keys]))} != 0f`);
  const ifVisible = (value: string, otherwise: number) =>
    shader.value(visible ? `select(${float(otherwise)}, ${value}, ${visible})` : value);
  const dropped = (value: string) => {
    if (!dropout || !randomKeys) return value;
    const position = `${shader.value(`${ravel([ownHead, query], [heads, queries])}`)} * ${keys}u + ${key}`;
    const draw = shader.value(`draw(${position}, ${dropout.salt >>> 0}u, ${randomKeys(shader, sample)})`);
    const threshold = float(Math.ceil(dropout.rate * 2 ** 24) / 2 ** 24);
    return shader.value(`select(0f, ${value} * ${float(1 / (1 - dropout.rate))}, ${draw} >= ${threshold})`);
  };
  return { score: ifVisible(`${dot} * ${float(scale)}`, MASKED_SCORE), ifVisible, dropped };
}

const pairAt = (shader: Shader, storage: Storage, row: Index) =>
  times(2, (i) => shader.load(storage, row.times(2).plus(i)));

const storeAll = (shader: Shader, storage: Storage, row: Index, values: readonly string[]) =>
  values.forEach((value, i) => shader.store(storage, row.times(values.length).plus(i), value));

/** The forward pass, into `output`. */
export function attentionKernels(attention: Attention, output: Storage, tiling: SweepTiling): Kernel[] {
  const { queries, keys, width, logSumExp } = attention;
  const shape = { heads: attention.batch * attention.heads, held: queries, streamed: keys, width };
  const tiles = sweepTiles(shape, tiling);
  const [parts, rows] = [tiles.parts, shape.heads * queries];
  const [partials, partialSums] = parts > 1
    ? [floats(parts * rows * width), floats(parts * rows * 2)]
    : [output, logSumExp];

  const sweep = sweepKernels(shape, tiles, {
    held: [attention.q],
    streamed: [attention.k, attention.v],
    sums: [{ of: 1, placeOf: (at) => at }],
    storage: partials,
    hold(shader, { turn, part, head, row: query }) {
      const row = ravel([part, head, query], [parts, shape.heads, queries]);
      const [largest, total] = [float(-2.9e38), "0f"].map((start, i) =>
        shader.variable(
          tiles.turns > 1 ? `select(${start}, ${pairAt(shader, partialSums, row)[i]}, ${turn} > 0u)` : start,
        )
      );
      return {
        weigh(key, [dot]) {
          const { score, dropped } = pairOf(attention, shader, head, query, key, dot);
          // Either the new term or the old sums shrink, so one exponential serves both.
          const rises = shader.snapshot(`${score} > ${largest}`);
          const ratio = shader.snapshot(`exponential(-abs(${score} - ${largest}))`);
          const rescale = shader.value(`select(1f, ${ratio}, ${rises})`);
          const weight = shader.value(`select(${ratio}, 1f, ${rises})`);
          shader.line(`${largest} = select(${largest}, ${score}, ${rises});`);
          shader.line(`${total} = ${total} * ${rescale} + ${weight};`);
          return { weights: [dropped(weight)], rescale };
        },
        finish(sums, leading) {
          const factor = shader.snapshot(`select(1f, 1f / ${total}, ${turn} == ${tiles.turns - 1}u)`);
          if (parts === 1) sums.forEach((sum) => shader.line(`${sum} *= ${factor};`));
          shader.when(leading, () => storeAll(shader, partialSums, row, [largest, total]));
        },
      };
    },
  });
  if (parts === 1) return sweep;

  const largest = floats(rows);
  /** What a part's sums have to be multiplied by to be relative to the largest score of all parts. */
  const share = (shader: Shader, at: Index) =>
    `exponential(${pairAt(shader, partialSums, at)[0]} - ${shader.load(largest, unravel(at, [parts, rows])[1])})`;
  const overParts = (fold: "max" | "sum", size: number, read: Reader, write: Writer) =>
    reduceKernels({ fold, shape: [parts, size], axes: [0], read, write }, tiling.schedule);
  return [
    ...sweep,
    ...overParts("max", rows, (shader, at) => pairAt(shader, partialSums, at)[0], writerOf(largest)),
    ...overParts(
      "sum",
      rows,
      (shader, at) => shader.value(`${pairAt(shader, partialSums, at)[1]} * ${share(shader, at)}`),
      (shader, row, total) => storeAll(shader, logSumExp, row, [shader.load(largest, row), total]),
    ),
    ...overParts(
      "sum",
      rows * width,
      (shader, at) => shader.value(`${shader.load(partials, at)} * ${share(shader, at.divide(width)[0])}`),
      (shader, at, sum) =>
        shader.store(output, at, shader.value(`${sum} / ${pairAt(shader, logSumExp, at.divide(width)[0])[1]}`)),
    ),
  ];
}

/** The backward pass, from the `result` and its `gradient`. `output` takes those of q, k and v, joined along axis 2. */
export function attentionGradKernels(
  attention: Attention,
  { result, gradient, output }: { result: Reader; gradient: Reader; output: Storage },
  tiling: SweepTiling,
): Kernel[] {
  const { queries, keys, width, q, k, v, logSumExp } = attention;
  const heads = attention.batch * attention.heads;

  // One vec4 for each query: the largest score, the reciprocal of the sum, and gradient · result.
  const perQuery = floats(heads * queries * 4);
  const prepare = reduceKernels({
    fold: "sum",
    shape: [heads * queries, width],
    axes: [1],
    read: (shader, at) => shader.value(`${gradient(shader, at)} * ${result(shader, at)}`),
    write(shader, row, mean) {
      const [largest, total] = pairAt(shader, logSumExp, row);
      storeAll(shader, perQuery, row, [largest, `1f / ${total}`, mean, "0f"]);
    },
  }, tiling.schedule);
  const factsOf = (shader: Shader, head: Index, query: Index) =>
    times(3, (i) => shader.load(perQuery, ravel([head, query, Index.of(i)], [heads, queries, 4])));

  /** The gradient of a pair's dot product, and its probability after dropout. */
  const slopesOf = (shader: Shader, head: Index, query: Index, key: Index, dots: readonly string[]) => {
    const [largest, reciprocal, mean] = factsOf(shader, head, query);
    const { score, ifVisible, dropped } = pairOf(attention, shader, head, query, key, dots[0]);
    const probability = shader.value(`exponential(${score} - ${largest}) * ${reciprocal}`);
    const slope = `${probability} * (${dropped(dots[1])} - ${mean}) * ${float(attention.options.scale)}`;
    return [ifVisible(slope, 0), dropped(probability)];
  };

  /** A sweep with a sum for each of `count` streamed operands: the gradients from `start` of the joined axis on. */
  const sweepFor = (
    held: number,
    streamed: number,
    start: number,
    count: number,
    sweep: Omit<Sweep, "sums" | "storage">,
  ) => {
    const shape = { heads, held, streamed, width };
    const tiles = sweepTiles(shape, tiling);
    const size = heads * count * held * width;
    const inOutput = (at: Index) => {
      const [head, rest] = unravel(at, [heads, count * held * width]);
      return head.times((queries + 2 * keys) * width).plus(rest).plus(start * width);
    };
    const sums = times(count, (of) => ({
      of,
      placeOf(at: Index) {
        const [outer, inner] = unravel(at, [tiles.parts * heads, held * width]);
        const joined = ravel([outer, Index.of(of), inner], [tiles.parts * heads, count, held * width]);
        return tiles.parts > 1 ? joined : inOutput(joined);
      },
    }));
    if (tiles.parts === 1) return sweepKernels(shape, tiles, { ...sweep, sums, storage: output });
    const storage = floats(tiles.parts * size);
    return [
      ...sweepKernels(shape, tiles, { ...sweep, sums, storage }),
      ...sumOfParts(storage, size, (shader, at, sum) => shader.store(output, inOutput(at), sum), tiling.schedule),
    ];
  };

  return [
    ...prepare,
    ...sweepFor(queries, keys, 0, 1, {
      held: [q, gradient],
      streamed: [k, v],
      hold(shader, { head, row: query }) {
        // Loaded here, they stay out of the loop.
        factsOf(shader, head, query);
        return { weigh: (key, dots) => ({ weights: slopesOf(shader, head, query, key, dots) }) };
      },
    }),
    ...sweepFor(keys, queries, queries, 2, {
      held: [k, v],
      streamed: [q, gradient],
      hold: (shader, { head, row: key }) => ({
        weigh: (query, dots) => ({ weights: slopesOf(shader, head, query, key, dots) }),
      }),
    }),
  ];
}
