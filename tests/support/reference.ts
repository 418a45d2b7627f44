// What each op means, in plain float64 loops that share nothing with a backend.
import { MASKED_SCORE, mix32, nodesOf, sizeOf, stridesOf } from "../../core/mod.ts";

/** By a series of positive terms, which is exact to rounding. */
function erf(x) {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = 0;
  for (let n = 0, term = x; Math.abs(term) > 1e-18 * Math.abs(sum); term *= 2 * x * x / (2 * ++n + 1)) sum += term;
  return 2 / Math.sqrt(Math.PI) * Math.exp(-x * x) * sum;
}

const normalShare = (x) => (1 + erf(x / Math.SQRT2)) / 2;

const FUNCTIONS = {
  neg: (x) => -x,
  abs: Math.abs,
  sign: Math.sign,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  sin: Math.sin,
  cos: Math.cos,
  tanh: Math.tanh,
  erf,
  sigmoid: (x) => 1 / (1 + Math.exp(-x)),
  gelu: (x) => x * normalShare(x),
  geluSlope: (x) => normalShare(x) + x * Math.exp(-x * x / 2) / Math.sqrt(2 * Math.PI),
  isFinite: (x) => Number(Number.isFinite(x)),
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  pow: Math.pow,
  maximum: Math.max,
  minimum: Math.min,
  less: (a, b) => Number(a < b),
  equal: (a, b) => Number(a === b),
};

function tabulate(length, element) {
  const result = new Float64Array(length);
  for (let i = 0; i < length; i++) result[i] = element(i);
  return result;
}

function total(length, term) {
  let sum = 0;
  for (let i = 0; i < length; i++) sum += term(i);
  return sum;
}

/** Where element `flat` of `shape` lies in an array that is walked with `strides`. */
function offsetOf(flat, shape, strides) {
  let offset = 0;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    offset += flat % shape[axis] * strides[axis];
    flat = Math.floor(flat / shape[axis]);
  }
  return offset;
}

/** The strides with which an array of shape `from` is walked as one of shape `to`. */
function broadcastStrides(from, to) {
  const strides = stridesOf(from).map((stride, axis) => from[axis] === 1 ? 0 : stride);
  return [...Array(to.length - from.length).fill(0), ...strides];
}

const view = (x, shape, strides, start = 0) => tabulate(sizeOf(shape), (i) => x[start + offsetOf(i, shape, strides)]);
const draw = (j, salt, key) => (mix32(mix32((j + salt) >>> 0) ^ key) >>> 8) / 2 ** 24;

function byRow(width, arrays, compute) {
  const result = new Float64Array(arrays[0].length);
  for (let at = 0; at < result.length; at += width) {
    result.set(compute(...arrays.map((x) => x.subarray(at, at + width))), at);
  }
  return result;
}

function softmax(row) {
  const largest = row.reduce((a, b) => Math.max(a, b));
  const powers = row.map((x) => Math.exp(x - largest));
  const sum = total(row.length, (i) => powers[i]);
  return powers.map((x) => x / sum);
}

function moments(row, epsilon) {
  const mean = total(row.length, (i) => row[i]) / row.length;
  return { mean, deviation: Math.sqrt(total(row.length, (i) => (row[i] - mean) ** 2) / row.length + epsilon) };
}

function attention({ op, inputs }, values) {
  const [q, k, v] = values;
  const [[batch, heads, queries, d], keys] = [inputs[0].shape, inputs[1].shape[2]];
  const [mask, randomKeys] = [op.masked && values[3], values.at(-1)];
  const result = new Float64Array(q.length);
  for (let row = 0; row < batch * heads * queries; row++) {
    const [sample, firstKey] = [Math.floor(row / queries / heads), Math.floor(row / queries) * keys];
    const weights = softmax(tabulate(keys, (j) => {
      if (mask && mask[sample * keys + j] === 0) return MASKED_SCORE;
      let score = 0;
      for (let c = 0; c < d; c++) score += q[row * d + c] * k[(firstKey + j) * d + c];
      return op.scale * score;
    }));
    for (let j = 0; j < keys; j++) {
      const { rate = 0, salt } = op.dropout ?? {};
      if (rate && draw(row % (heads * queries) * keys + j, salt, randomKeys[sample]) < rate) continue;
      for (let c = 0; c < d; c++) result[row * d + c] += weights[j] / (1 - rate) * v[(firstKey + j) * d + c];
    }
  }
  return result;
}

function matmul({ op, inputs, shape, size }, [a, b]) {
  const [rows, columns] = shape.slice(-2);
  const inner = inputs[0].shape.at(op.transposeA ? -2 : -1);
  const [aRow, aInner] = op.transposeA ? [1, rows] : [inner, 1];
  const [bInner, bColumn] = op.transposeB ? [1, inner] : [columns, 1];
  return tabulate(size, (flat) => {
    const batch = Math.floor(flat / (rows * columns));
    const aStart = batch * rows * inner + Math.floor(flat / columns) % rows * aRow;
    const bStart = batch * inner * columns + flat % columns * bColumn;
    let sum = 0;
    for (let i = 0; i < inner; i++) sum += a[aStart + i * aInner] * b[bStart + i * bInner];
    return sum;
  });
}

function compute(node, values) {
  const { op, inputs, shape, size } = node;
  const [x, indices] = values;
  const width = shape.at(-1);
  const spread = () => values.map((value, i) => view(value, shape, broadcastStrides(inputs[i].shape, shape)));
  switch (op.type) {
    case "constant":
      return Float64Array.from(op.data);
    case "toFloat":
    case "reshape":
      return x;
    case "unary":
      return x.map((value) => FUNCTIONS[op.fn](value));
    case "binary": {
      const [a, b] = spread();
      return a.map((value, i) => FUNCTIONS[op.fn](value, b[i]));
    }
    case "where": {
      const [condition, a, b] = spread();
      return condition.map((value, i) => value !== 0 ? a[i] : b[i]);
    }
    case "reduce": {
      const [start, combine] = op.fn === "sum" ? [0, FUNCTIONS.add] : [-Infinity, Math.max];
      const [result, strides] = [new Float64Array(size).fill(start), broadcastStrides(shape, shape)];
      x.forEach((value, i) => {
        const at = offsetOf(i, inputs[0].shape, strides);
        result[at] = combine(result[at], value);
      });
      return result;
    }
    case "permute":
      return view(x, shape, op.axes.map((axis) => stridesOf(inputs[0].shape)[axis]));
    case "broadcast":
      return spread()[0];
    case "slice":
      return view(x, shape, stridesOf(inputs[0].shape), op.start * stridesOf(inputs[0].shape)[op.axis]);
    case "concat": {
      const [result, strides] = [new Float64Array(size), stridesOf(shape)];
      let start = 0;
      inputs.forEach((part, position) => {
        values[position].forEach((value, i) => result[start + offsetOf(i, part.shape, strides)] = value);
        start += part.shape[op.axis] * strides[op.axis];
      });
      return result;
    }
    case "matmul":
      return matmul(node, values);
    case "gather":
      return tabulate(size, (i) => {
        const row = indices[Math.floor(i / width)];
        return row < 0 ? 0 : x[row * width + i % width];
      });
    case "scatterAdd": {
      const result = new Float64Array(size);
      x.forEach((value, i) => {
        const row = indices[Math.floor(i / width)];
        if (row >= 0) result[row * width + i % width] += value;
      });
      return result;
    }
    case "uniform":
      return tabulate(size, (i) => draw(i % (size / shape[0]), op.salt, x[Math.floor(i / (size / shape[0]))]));
    case "softmax":
      return byRow(width, values, softmax);
    case "standardize":
      return byRow(width, values, (row) => {
        const { mean, deviation } = moments(row, op.epsilon);
        return row.map((value) => (value - mean) / deviation);
      });
    case "attention":
      return attention(node, values);
    default:
      throw new Error(`the reference has no ${op.type}: gradients are checked by finite differences`);
  }
}

/** The elements of each of `tensors`. `leaves` maps inputs and variables to their elements. */
export function evaluate(tensors, leaves) {
  const values = new Map([...leaves].map(([leaf, data]) => [leaf, Float64Array.from(data)]));
  for (const node of nodesOf(tensors)) {
    if (!values.has(node)) values.set(node, compute(node, node.inputs.map((input) => values.get(input))));
  }
  return tensors.map((tensor) => values.get(tensor));
}
