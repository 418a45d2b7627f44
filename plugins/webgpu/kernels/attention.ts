// Attention with a streaming softmax. Beside its result it keeps the log-sum-exp of each query's scores, from which
// the gradients work out any probability again. That is kept in two parts, the largest score and the sum relative to
// it, because a single float would lose the sum where all keys are masked.
import { type AttentionOptions, MASKED_SCORE } from "../../../core/mod.ts";
import { Index, ravel, unravel } from "../wgsl/index.ts";
import { float } from "../wgsl/math.ts";
import { type Kernel, type Shader, type Storage, times } from "../wgsl/shader.ts";
import { floats, type Reader, type Schedule, type Writer, writerOf } from "./common.ts";
import { reduceKernels, summedParts } from "./reduce.ts";
import { type Sweep, sweepKernel, sweepTiles } from "./sweep.ts";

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

/** The forward pass. */
export function attentionKernels(attention: Attention, write: Writer, schedule: Schedule): Kernel[] {
  const { queries, keys, width, logSumExp } = attention;
  const shape = { heads: attention.batch * attention.heads, held: queries, streamed: keys, width };
  const tiles = sweepTiles(shape, schedule);
  const [parts, rows] = [tiles.parts, shape.heads * queries];
  const [partials, partialSums] = [floats(parts * rows * width), parts > 1 ? floats(parts * rows * 2) : logSumExp];

  const sweep = sweepKernel(shape, tiles, {
    held: [attention.q],
    streamed: [attention.k, attention.v],
    sums: [{ of: 1, write: parts > 1 ? writerOf(partials) : write }],
    hold(shader, head, query) {
      const [largest, total] = [shader.variable(float(-2.9e38)), shader.variable("0f")];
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
        finish(part, sums, leading) {
          if (parts === 1) { for (const sum of sums) shader.line(`${sum} *= 1f / ${total};`); }
          const row = ravel([part, head, query], [parts, shape.heads, queries]);
          shader.when(leading, () => storeAll(shader, partialSums, row, [largest, total]));
        },
      };
    },
  });
  if (parts === 1) return [sweep];

  const largest = floats(rows);
  /** What a part's sums have to be multiplied by to be relative to the largest score of all parts. */
  const share = (shader: Shader, at: Index) =>
    `exponential(${pairAt(shader, partialSums, at)[0]} - ${shader.load(largest, unravel(at, [parts, rows])[1])})`;
  const overParts = (fold: "max" | "sum", size: number, read: Reader, write: Writer) =>
    reduceKernels({ fold, shape: [parts, size], axes: [0], read, write }, schedule);
  return [
    sweep,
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
        write(shader, at, shader.value(`${sum} / ${pairAt(shader, logSumExp, at.divide(width)[0])[1]}`)),
    ),
  ];
}

/** The backward pass, from the `result` and its `gradient`. `write` takes those of q, k and v, joined along axis 2. */
export function attentionGradKernels(
  attention: Attention,
  { result, gradient, write }: { result: Reader; gradient: Reader; write: Writer },
  schedule: Schedule,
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
  }, schedule);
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
  const sweepFor = (held: number, streamed: number, start: number, count: number, sweep: Omit<Sweep, "sums">) => {
    const shape = { heads, held, streamed, width };
    const tiles = sweepTiles(shape, schedule);
    const joined: Writer = (shader, at, value) => {
      const [head, rest] = unravel(at, [heads, count * held * width]);
      write(shader, head.times((queries + 2 * keys) * width).plus(rest).plus(start * width), value);
    };
    const total = summedParts({ parts: tiles.parts, size: heads * count * held * width, write: joined }, schedule);
    const sums = times(count, (of) => {
      const write: Writer = (shader, at, value) => {
        const [outer, inner] = unravel(at, [tiles.parts * heads, held * width]);
        total.write(shader, ravel([outer, Index.of(of), inner], [tiles.parts * heads, count, held * width]), value);
      };
      return { of, write };
    });
    return [sweepKernel(shape, tiles, { ...sweep, sums }), ...total.kernels];
  };

  return [
    ...prepare,
    ...sweepFor(queries, keys, 0, 1, {
      held: [q, gradient],
      streamed: [k, v],
      hold(shader, head, query) {
        // Loaded here, they stay out of the loop.
        factsOf(shader, head, query);
        return { weigh: (key, dots) => ({ weights: slopesOf(shader, head, query, key, dots) }) };
      },
    }),
    ...sweepFor(keys, queries, queries, 2, {
      held: [k, v],
      streamed: [q, gradient],
      hold: (shader, head, key) => ({
        weigh: (query, dots) => ({ weights: slopesOf(shader, head, query, key, dots) }),
      }),
    }),
  ];
}
