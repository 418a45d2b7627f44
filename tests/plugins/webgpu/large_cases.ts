// Sizes that take large tiles, or at which a loop or a dispatch has to be cut.
import assert from "node:assert/strict";
import { attention, gradients, input, ndarray, sizeOf } from "../../../core/mod.ts";
import { planOf } from "../../../plugins/webgpu/plan/plan.ts";
import { assertClose, checkOp, fixed, integers, withProgram } from "../../support/op_cases_check.ts";

/** Checks `forward` of operands `[shape, element(i), dtype]` against `expected(i)`. Some step `shows` its purpose. */
async function check(backend, operands, forward, expected, { relative = 0, shows } = {}) {
  const feeds = {};
  const y = forward(...operands.map(([shape, element, dtype], position) => {
    const data = new (dtype ? Int32Array : Float32Array)(sizeOf(shape)).map((_, i) => element(i));
    feeds[position] = ndarray(data, shape);
    return input(`${position}`, shape, dtype);
  }));
  const graph = { outputs: { y } };
  if (shows) {
    const { steps } = planOf(graph, { schedule: backend.settings.schedule, maxBindings: 8, maxBytes: 2 ** 27 });
    assert(steps.some(shows), "the case is too small for its purpose");
  }
  const { data } = (await withProgram(backend, graph, (program) => program.run(feeds))).y;
  assertClose("y", data, new Float64Array(y.size).map((_, i) => expected(i)), 0, relative);
}

function sum(count, term) {
  let total = 0;
  for (let i = 0; i < count; i++) total += term(i);
  return total;
}

const digit = (i) => i % 7;
const FOLDED = { shows: ({ groups }) => groups > 65_535 };
const IN_TURNS = { relative: 2e-4, shows: ({ argument }) => argument > 0 };
/** Held and streamed rows that are too many for one dispatch. The first are also cut into parts. */
const TURN_SIZES = { register: [[128, 40_001], [256, 20_001]], workgroup: [[4100, 8001]] };
const MANY_ROWS = 65_536 * 32 + 1;

const SUMS = { absolute: 2e-4, relative: 1e-4, probes: 2 };
const VALUES = { ...SUMS, probes: 0 };

/** The shapes of q, k and v. */
export const qkv = (heads, queries, keys, width) => [queries, keys, keys].map((tokens) => [1, heads, tokens, width]);

const CASES = {
  "tiles: a linear layer in whole vec4s, with an epilogue": (backend) =>
    checkOp(backend, [[100, 120], [92, 120], [92]], (x, w, b) => x.matmul(w.transpose()).add(b).gelu(), SUMS),

  "tiles: the largest ones of a matmul, over both edges": (backend) => {
    const [rows, depth, columns] = backend.settings.schedule === "register" ? [260, 262, 252] : [1028, 18, 1036];
    return checkOp(backend, [[rows, depth], [depth, columns]], (a, b) => a.matmul(b), VALUES);
  },

  "tiles: attention with several rows to an invocation, read through permutes": (backend) =>
    checkOp(
      backend,
      [[1, 515, 2, 8], [1, 1030, 2, 8], [1, 1030, 2, 8]],
      (...operands) => attention(...operands.map((x) => x.transpose(1, 2))),
      SUMS,
    ),

  "tiles: attention with heads that several lanes share": (backend) =>
    checkOp(backend, qkv(2, 5, 11, 72), attention, SUMS),

  "tiles: attention with heads too wide for workgroup memory": (backend) =>
    checkOp(backend, qkv(1, 2, 3, 1028), attention, VALUES),

  "tiles: a scatter in whole vec4s, with a fused gather": (backend) =>
    checkOp(
      backend,
      [[9, 8], integers((random) => random.integer(10) - 1, [5000]), integers((random) => random.integer(3), [5000])],
      (x, from, to) => x.gather(from).scatterAdd(to, 4).div(1000),
      SUMS,
    ),

  "long: a sum of 4M elements": (backend) =>
    check(backend, [[[2 ** 22 + 1], (i) => i % 3]], (x) => x.sum(), () => sum(2 ** 22 + 1, (i) => i % 3)),

  "long: a matmul of depth 100,000": (backend) =>
    check(
      backend,
      [[[100_000, 5], digit], [[100_000, 3], (i) => i % 5]],
      (a, b) => a.transpose().matmul(b),
      (i) => sum(100_000, (k) => digit(5 * k + Math.floor(i / 3)) * ((3 * k + i % 3) % 5)),
    ),

  "long: a softmax of 100,001 scores": (backend) => {
    const total = sum(100_001, (i) => Math.exp(digit(i)));
    return check(backend, [[[100_001], digit]], (x) => x.softmax(), (i) => Math.exp(digit(i)) / total, {
      relative: 1e-5,
    });
  },

  "long: standardized rows of 70,001": (backend) =>
    checkOp(backend, [[2, 70_001]], (x) => x.standardize(1e-5), { probes: 2 }),

  "long: attention over 70,001 keys, of which only the last are visible": (backend) =>
    checkOp(
      backend,
      [...qkv(1, 2, 70_001, 3), fixed((_, i) => i > 69_000, [1, 70_001])],
      (q, k, v, mask) => attention(q, k, v, { mask }),
      { probes: 2 },
    ),

  // The weights depend on the key alone, and rise along the keys so that each turn has to rescale.
  async "long: attention that takes several turns"(backend) {
    for (const [queries, keys] of TURN_SIZES[backend.settings.schedule]) {
      const [score, value] = [(key) => Math.fround(4 * key / keys), (key) => key % 1000];
      const mean = sum(keys, (key) => Math.exp(score(key)) * value(key)) / sum(keys, (key) => Math.exp(score(key)));
      const operands = qkv(1, queries, keys, 1).map((shape, i) => [shape, [() => 1, score, value][i]]);
      await check(backend, operands, attention, () => mean, IN_TURNS);
    }
  },

  async "long: the gradient of attention that takes several turns"(backend) {
    for (const [keys, queries] of TURN_SIZES[backend.settings.schedule]) {
      const operands = qkv(1, queries, keys, 1).map((shape, i) => [shape, i === 1 ? () => 0 : digit]);
      const slope = sum(queries, digit) / keys;
      await check(
        backend,
        operands,
        (q, k, v) => gradients(attention(q, k, v).mul(q).sum(), [v])[0],
        () => slope,
        IN_TURNS,
      );
    }
  },

  "long: 100,003 entries scattered into one row": (backend) =>
    check(
      backend,
      [[[100_003], digit], [[100_003], () => 1, "int32"]],
      (x, at) => x.scatterAdd(at, 2),
      (row) => row * sum(100_003, digit),
    ),

  "wide: elementwise": (backend) =>
    check(backend, [[[65_536 * 64 + 1], digit]], (x) => x.add(1), (i) => digit(i) + 1, FOLDED),

  "wide: reduction": (backend) =>
    check(backend, [[[MANY_ROWS, 2], digit]], (x) => x.sum(1), (i) => digit(2 * i) + digit(2 * i + 1), FOLDED),

  "wide: softmax": (backend) =>
    check(
      backend,
      [[[MANY_ROWS, 2], digit]],
      (x) => x.softmax(),
      (i) => 1 / (1 + Math.exp(digit(i ^ 1) - digit(i))),
      { ...FOLDED, relative: 1e-5 },
    ),

  "wide: a batch of matmuls": (backend) => {
    const shape = [backend.settings.schedule === "register" ? 65_536 * 16 + 1 : 65_537, 1, 1];
    return check(backend, [[shape, digit]], (x) => x.matmul(x), (i) => digit(i) ** 2, FOLDED);
  },

  "wide: a batch of attentions and its gradient": (backend) =>
    check(
      backend,
      [[[65_537, 1, 1, 1], digit]],
      (x) => gradients(attention(x, x, x).square().sum(), [x])[0],
      (i) => 2 * digit(i),
      { ...FOLDED, relative: 1e-6 },
    ),

  "wide: scatter": (backend) =>
    check(
      backend,
      [[[2], () => 5], [[2], (i) => i * 65_536 * 64, "int32"]],
      (x, at) => x.scatterAdd(at, 65_536 * 64 + 1),
      (row) => row % (65_536 * 64) === 0 ? 5 : 0,
      FOLDED,
    ),
};

/** Cases `{ name, run(backend) }`: "tiles", "long" ones for loops, and "wide" ones for over 65,535 workgroups. */
export const LARGE_CASES = Object.entries(CASES).map(([name, run]) => ({ name, run }));
