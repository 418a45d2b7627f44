// The conformance suite of backends. It imports no test runner, so that a script can run it under either runtime.
import { attention, concat, constant, Tensor, uniform, where } from "../../core/mod.ts";
import { between, checkOp, fixed, given, integers } from "./op_cases_check.ts";
import { PROGRAM_CASES } from "./op_cases_programs.ts";

const op = (name, operands, forward, options) => ({
  name,
  run: (backend) => checkOp(backend, operands, forward, options),
});

const VALUES_ONLY = { probes: 0 };
const EXACT = { absolute: 0, relative: 0 };
const EXACT_VALUES = { ...EXACT, ...VALUES_ONLY };
const LONG_SUM = { absolute: 2e-4, relative: 1e-4 };

const positive = (shape) => between(0.1, 3, shape);
const whole = (shape) => given((random) => random.integer(7) - 3, shape);
const flags = (shape) => fixed((random) => random.integer(3) - 1, shape);
const indices = (rows, shape) => integers((random) => random.integer(rows + 1) - 1, shape);
const counting = (shape) => integers((_, i) => i - 3, shape);
const extremes = given([-1e4, -100, -14, 0, 14, 100, 1e4]);
const notFinite = given([NaN, Infinity, -Infinity, 0, -1, 3e38, -3e38]);
const geluSlope = (x) => new Tensor({ type: "unary", fn: "geluSlope" }, [x], x.shape);
const linear = (x, w, bias) => x.matmul(w.transpose()).add(bias);

const qkv = (batch, heads, queries, keys, d) => [queries, keys, keys].map((tokens) => [batch, heads, tokens, d]);
const masked = (q, k, v, mask) => attention(q, k, v, { mask });
const dropped = (q, k, v, mask) => attention(q, k, v, { mask, dropout: 0.3 });

const ELEMENTWISE = [
  ...["neg", "abs", "sign", "exp", "sin", "cos", "tanh", "erf", "sigmoid", "gelu", "square", "isFinite"].map((fn) =>
    op(fn, [between(-4, 4, [7, 33])], (x) => x[fn]())
  ),
  ...["log", "sqrt"].map((fn) => op(fn, [positive([7, 33])], (x) => x[fn]())),
  op("geluSlope", [between(-6, 6, [7, 33])], geluSlope),
  op("gelu of many rows", [between(-4, 4, [2, 1031, 130])], (x) => x.gelu(), { probes: 2 }),
  op("abs at zero", [given([-1, 0, 1])], (x) => x.abs()),
  op("sign of zero", [given([-1e-30, 0, 1e-30])], (x) => x.sign(), EXACT_VALUES),
  ...["tanh", "gelu", "sigmoid", "erf"].map((fn) => op(`${fn} far from zero`, [extremes], (x) => x[fn]())),
  ...["sin", "cos"].map((fn) =>
    op(`${fn} up to 1000`, [between(-1000, 1000, [4099])], (x) => x[fn](), { absolute: 1e-6, relative: 0 })
  ),
  ...["add", "sub", "mul", "div", "pow", "maximum", "minimum", "less", "greater"].flatMap((fn) => [
    op(fn, [positive([7, 33]), positive([7, 33])], (a, b) => a[fn](b)),
    op(`${fn} broadcasts both sides`, [positive([3, 1, 7]), positive([5, 1])], (a, b) => a[fn](b)),
  ]),
  op("equal", [whole([7, 33]), whole([33])], (a, b) => a.equal(b), EXACT_VALUES),
  op("scalars", [[], [1], [67]], (a, b, c) => a.mul(b).sub(c).div(3).add(a)),
  op("rows and columns broadcast", [[67, 130], [130], [67, 1]], (x, row, column) => x.mul(row).add(column)),
  op("expanded operands", [[7, 1], [1, 1]], (a, b) => a.expand([7, 33]).mul(b.expand([7, 33]))),
  op(
    "a tie shares the gradient",
    [given([1, 2, 3]), given([1, 2, 4])],
    (a, b) => a.maximum(b).add(a.minimum(b).mul(3)),
  ),
  op("pow of negative bases", [given([-2, -2, -2, -2, -0.5, 0]), fixed([2, 3, 0, -1, 1, 2])], (a, b) => a.pow(b)),
  ...[0, 1, 2, 3, -2].map((n) => op(`pow ${n} of either sign`, [given([-2, -0.5, 3])], (x) => x.pow(n))),
  op("pow of zero to zero", [given([0, 0]), fixed([0, 1])], (a, b) => a.pow(b).add(a.pow(0))),
  op("pow of a negative base to a fraction", [given([-2, 4])], (x) => x.pow(0.5), VALUES_ONLY),
  op("where", [flags([7, 33]), [7, 33], [7, 33]], where, EXACT),
  op("where broadcasts", [flags([7, 1]), [33], [3, 1, 1]], where, EXACT),
  ...[0, 2].map((flag) => op(`where on the scalar ${flag}`, [fixed([flag], []), [7, 33], [33]], where, EXACT)),
  op("isFinite of NaN and infinities", [notFinite], (x) => x.isFinite(), EXACT_VALUES),
  op("where hides NaN and infinities", [notFinite], (x) => where(x.isFinite(), x, 5), EXACT_VALUES),
  op("where passes NaN and infinities", [notFinite], (x) => where(x.isFinite(), 5, x), EXACT_VALUES),
  op(
    "a sum keeps NaN",
    [given([1, NaN, 1, Infinity, 1, 2], [3, 2])],
    (x) => x.square().sum(1).isFinite(),
    EXACT_VALUES,
  ),
  op("constants that are not finite", [flags([7])], (x) => where(x, -Infinity, constant([NaN])), EXACT_VALUES),
  op("a chain with shared steps", [[33, 67], [67]], (x, y) => x.mul(y).tanh().mul(x.sigmoid()).add(x.mul(y))),
];

const REDUCTIONS = [
  ...["sum", "max", "mean"].flatMap((fn) =>
    [undefined, 0, 1, -1, [0, 1], [0, 2], [1, 2]].map((axes) =>
      op(`${fn} over ${axes ?? "all"}`, [[7, 33, 5]], (x) => x[fn](axes), LONG_SUM)
    )
  ),
  op("sum keeps axes", [[3, 1, 7]], (x) => x.sum([1, 2], true)),
  op("sum of long columns", [[4099, 7]], (x) => x.sum(0), { ...LONG_SUM, absolute: 1e-3 }),
  op("sum of long rows", [[3, 70001]], (x) => x.sum(1), { absolute: 1e-2, probes: 2 }),
  op("max of negative numbers", [between(-9, -1, [7, 130])], (x) => x.max(1), EXACT),
  op("max shares the gradient of a tie", [given([1, 3, 3, 2])], (x) => x.max()),
  ...[[1], [7, 1], [3, 7, 33], [5, 1031]].flatMap((shape) => [
    op(`softmax of ${shape}`, [shape], (x) => x.softmax()),
    op(`standardize of ${shape}`, [shape], (x) => x.standardize(1e-5)),
  ]),
  op(
    "softmax of large scores",
    [given([1e4, 9999, -1e4, -1e30, -1e30, -1e30], [2, 3])],
    (x) => x.softmax(),
    VALUES_ONLY,
  ),
  op("standardize with a large epsilon", [[7, 33]], (x) => x.standardize(0.5)),
  op("standardize far from zero", [between(99, 101, [7, 130])], (x) => x.standardize(1e-6), {
    absolute: 2e-4,
    probes: 0,
  }),
  op("layer norm", [[2, 7, 33], [33], [33]], (x, w, b) => x.standardize(1e-5).mul(w).add(b)),
  op("layer norm of many rows", [[2053, 130], [130], [130]], (x, w, b) => x.standardize(1e-5).mul(w).add(b), {
    probes: 2,
  }),
  op("modulated norm", [[2, 7, 7], [2, 1, 7], [7, 1]], (x, w, b) => x.standardize(1e-5).mul(w).add(b)),
  op("norm scaled by row", [[7, 7], [7, 1], [7]], (x, w, b) => x.standardize(1e-5).mul(w).add(b)),
];

const MOVEMENT = [
  op("reshape", [[7, 33]], (x) => x.reshape([3, -1, 7]).unsqueeze(0), EXACT),
  op("detach", [[7]], (x) => x.detach(), EXACT_VALUES),
  ...[[1, 0, 2, 3], [0, 2, 1, 3], [3, 0, 2, 1], [0, 1, 3, 2]].map((axes) =>
    op(`permute ${axes}`, [[2, 7, 3, 33]], (x) => x.permute(axes), EXACT)
  ),
  op("permute of single axes", [[1, 7, 1, 3]], (x) => x.permute([2, 1, 3, 0]), EXACT),
  op("transpose", [[67, 130]], (x) => x.transpose(), EXACT),
  op("expand", [[7, 1]], (x) => x.expand([3, 7, 33]), EXACT),
  ...[0, 1, 2].flatMap((axis) => [
    op(`slice of axis ${axis}`, [[7, 5, 33]], (x) => x.slice(axis, 1, -2), EXACT),
    op(`concat on axis ${axis}`, [[3, 5, 7], [3, 5, 7].with(axis, 1)], (a, b) => concat([a, b, a], axis), EXACT),
    op(`split of axis ${axis}`, [[6, 9, 33]], (x) => x.split(3, axis).reduce((a, b) => a.mul(b))),
  ]),
  op("overlapping slices", [[7, 7]], (x) => x.slice(0, 0, 5).mul(x.slice(0, 2)).add(x.slice(1, 2).transpose())),
  op(
    "slices of a concat",
    [[3, 7], [4, 7]],
    (a, b) => concat(concat([a, b], 0).split([3, 1, 3], 0).reverse(), 0),
    EXACT,
  ),
  op("concat of many parts", [[3, 33]], (x) => concat(x.split(33, 1).reverse().map((part, i) => part.mul(i)), 1)),
  op("pairs swapped", [[3, 67, 5, 2]], (x) => concat([x.slice(3, 1).neg(), x.slice(3, 0, 1)], 3), EXACT),
  op("constants", [[2, 3]], (x) => x.mul(constant([1, 2, 3])).add(constant(4, [2, 1]))),
  op("int32 to float", [counting([7, 3])], (i) => i.toFloat(), EXACT),
  op("int32 permute and reshape", [counting([2, 3, 7])], (i) => i.permute([2, 0, 1]).reshape([7, 6]).toFloat(), EXACT),
  op("int32 slice and expand", [counting([3, 7])], (i) => i.slice(1, 2, 3).expand([2, 3, 5]).toFloat(), EXACT),
  op(
    "int32 concat",
    [counting([3, 7])],
    (i) => concat([i, constant(Int32Array.of(7, 8, 9), [3, 1])], 1).toFloat(),
    EXACT,
  ),
];

const PRODUCTS = [
  ...[[1, 1, 1], [1, 67, 33], [33, 67, 1], [7, 1, 33], [67, 33, 130], [7, 1031, 5]].map(([m, k, n]) =>
    op(`matmul ${m}×${k}×${n}`, [[m, k], [k, n]], (a, b) => a.matmul(b), LONG_SUM)
  ),
  ...[[], [3], [2, 3]].flatMap((batch) => [
    op(
      `matmul aᵀb in batch [${batch}]`,
      [[...batch, 33, 7], [...batch, 33, 67]],
      (a, b) => a.transpose().matmul(b),
      LONG_SUM,
    ),
    op(
      `matmul abᵀ in batch [${batch}]`,
      [[...batch, 7, 33], [...batch, 67, 33]],
      (a, b) => a.matmul(b.transpose()),
      LONG_SUM,
    ),
    op(
      `matmul aᵀbᵀ in batch [${batch}]`,
      [[...batch, 33, 7], [...batch, 67, 33]],
      (a, b) => a.transpose().matmul(b.transpose()),
      LONG_SUM,
    ),
  ]),
  op("matmul in batches", [[3, 7, 33], [3, 33, 5]], (a, b) => a.matmul(b), LONG_SUM),
  op("matmul broadcasts batches", [[2, 1, 7, 5], [3, 5, 33]], (a, b) => a.matmul(b)),
  op("matmul of a vector", [[7], [7, 5], [3, 5, 2]], (x, a, b) => x.matmul(a).matmul(b)),
  op("matmul with itself", [[33, 33]], (a) => a.matmul(a.transpose()), LONG_SUM),
  op("linear layer", [[2, 33, 7], [67, 7], [67]], linear),
  op("linear layer with a bias for each row", [[7, 5], [7, 5], [7, 1]], linear),
  op("a bias after a reshape", [[7, 5], [5, 6], [3]], (x, w, b) => x.matmul(w).reshape([7, 2, 3]).add(b)),
  op(
    "residual MLP",
    [[33, 7], [67, 7], [67], [7, 67], [7]],
    (x, w, b, u, c) => x.add(linear(linear(x, w, b).gelu(), u, c)),
    LONG_SUM,
  ),
];

const INDEXING = [
  op("gather with repeats and padding", [[7, 33], indices(7, [130])], (x, i) => x.gather(i), EXACT),
  op("gather by a table", [[33, 2, 3], indices(33, [7, 5])], (x, i) => x.gather(i), EXACT),
  op("gather by moved indices", [[7], indices(7, [3, 5])], (x, i) => x.gather(i.transpose().slice(0, 1)), EXACT),
  op(
    "gather pads with zeros beside NaN",
    [given([NaN, 1, NaN]), integers([-1, 1])],
    (x, i) => x.gather(i),
    EXACT_VALUES,
  ),
  op("scatterAdd with padding and empty rows", [[67, 7], indices(130, [67])], (x, i) => x.scatterAdd(i, 130)),
  op("scatterAdd by a table", [[33, 5, 2, 3], indices(7, [33, 5])], (x, i) => x.scatterAdd(i, 7)),
  op("scatterAdd of one entry", [[1], integers([2])], (x, i) => x.scatterAdd(i, 3), EXACT),
  op(
    "scatterAdd drops NaN at padding",
    [given([NaN, 1, 2, NaN]), integers([-1, 0, 0, -1])],
    (x, i) => x.scatterAdd(i, 2),
    EXACT_VALUES,
  ),
  op("scatterAdd with very many repeats", [whole([100003, 3]), indices(2, [100003])], (x, i) => x.scatterAdd(i, 2), {
    ...EXACT,
    probes: 2,
  }),
  op(
    "scatterAdd with skewed indices",
    [whole([20011, 2]), integers((random) => 5003 * random.uniform() ** 12, [20011])],
    (x, i) => x.scatterAdd(i, 5003),
    EXACT,
  ),
  ...[[1], [3], [3, 7, 33], [2, 70001]].map((shape) =>
    op(`uniform of ${shape}`, [], () => uniform(shape), { ...EXACT, batch: shape[0] })
  ),
  op("two draws differ as the reference's do", [], () => uniform([2, 67]).sub(uniform([2, 67])), {
    ...EXACT,
    batch: 2,
  }),
];

const ATTENTION = [
  ...[[1, 1, 1, 1, 1], [2, 3, 7, 33, 5], [1, 2, 67, 1, 7], [1, 1, 1, 130, 33], [1, 2, 130, 67, 64]].map((sizes) =>
    op(`attention of ${sizes}`, qkv(...sizes), attention)
  ),
  op("attention with a scale", qkv(1, 2, 7, 33, 4), (q, k, v) => attention(q, k, v, { scale: 1.5 })),
  op("attention to itself", [[2, 2, 33, 7]], (x) => attention(x, x, x)),
  op("attention with large scores", qkv(1, 1, 7, 67, 4), (q, k, v) => attention(q, k, v, { scale: 100 }), {
    absolute: 1e-3,
    probes: 0,
  }),
  op("attention with a mask", [...qkv(2, 3, 33, 67, 7), flags([2, 67])], masked),
  op("attention with only late keys visible", [...qkv(1, 2, 7, 130, 4), fixed((_, i) => i > 127, [1, 130])], masked),
  op("attention with no key visible", [...qkv(2, 1, 3, 5, 3), fixed((_, i) => i > 6, [2, 5])], masked),
  op("attention with dropout", qkv(2, 3, 33, 7, 5), dropped, { batch: 2 }),
  op("attention with a mask and dropout", [...qkv(2, 2, 7, 67, 5), flags([2, 67])], dropped, { batch: 2 }),
  op("attention over many heads", qkv(2, 7, 211, 223, 2), attention, { probes: 2 }),
  op("attention in several query blocks", qkv(1, 1, 521, 1031, 3), attention, { probes: 2 }),
  op(
    "attention in several query blocks with a mask and dropout",
    [...qkv(2, 1, 521, 1031, 2), flags([2, 1031])],
    dropped,
    { batch: 2, probes: 2 },
  ),
];

/** Cases `{ name, run(backend) }` that throw on failure. One backend can run them all, one after the other. */
export const OP_CASES = [
  ...ELEMENTWISE,
  ...REDUCTIONS,
  ...MOVEMENT,
  ...PRODUCTS,
  ...INDEXING,
  ...ATTENTION,
  ...PROGRAM_CASES,
];
