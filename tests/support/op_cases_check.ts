// The one way to test an op: its values against the reference, its gradients against finite differences of that.
import assert from "node:assert/strict";
import { gradients, input, ndarray, Random, sizeOf, trace } from "../../core/mod.ts";
import { evaluate } from "./reference.ts";

/** An operand of uniform values in `[low, high)`. A bare shape stands for `between(-2, 2, shape)`. */
export const between = (low, high, shape) => ({ shape, element: (random) => random.uniform(low, high) });

/** An operand of given values: a list, or a function of a random stream and the position. */
export function given(values, shape = [values.length]) {
  return { shape, element: typeof values === "function" ? values : (_, i) => values[i] };
}

/** Like `given`, but int32. */
export const integers = (values, shape) => ({ ...given(values, shape), dtype: "int32" });

/** Like `given`, but no gradient is asked for. */
export const fixed = (values, shape) => ({ ...given(values, shape), fixed: true });

/** Throws unless each element is within `absolute + relative · |expected|`; NaN and infinities must match exactly. */
export function assertClose(label, found, expected, absolute, relative = 0) {
  assert.equal(found.length, expected.length, `${label}: length`);
  for (let i = 0; i < expected.length; i++) {
    const [a, b] = [found[i], expected[i]];
    if (Number.isFinite(b) ? Math.abs(a - b) <= absolute + relative * Math.abs(b) : Object.is(a, b)) continue;
    throw new Error(`${label}: element ${i} of ${expected.length} is ${a}, expected ${b}`);
  }
}

/** Compiles `graph`, hands its program to `use`, and releases it. */
export async function withProgram(backend, graph, use) {
  const program = await backend.compile(graph);
  try {
    return await use(program);
  } finally {
    await program.release();
  }
}

const STEP = 1e-6;
/** Small operands have each element of their gradient checked; larger ones a few, and random directions. */
const EXHAUSTIVE_SIZE = 40;

function directionsFor(size, probes, random) {
  const unit = (at) => new Float64Array(size).fill(1, at, at + 1);
  if (size <= EXHAUSTIVE_SIZE) return Array.from({ length: size }, (_, at) => unit(at));
  const dense = () => new Float64Array(size).map(() => random.normal());
  const probe = (i) => i % 2 === 0 ? dense() : unit(i === 1 ? size - 1 : random.integer(size));
  return Array.from({ length: probes }, (_, i) => probe(i));
}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Checks `gradient`, that of `result · weights` for `leaf`, along several directions. */
function checkGradient(label, gradient, { result, weights, leaves, leaf, probes, random }) {
  const start = Float64Array.from(leaves.get(leaf));
  const typical = Math.sqrt(dot(gradient, gradient) / gradient.length);
  assert(Number.isFinite(typical), `${label} is not finite`);
  for (const direction of directionsFor(leaf.size, probes, random)) {
    const [above, below] = [STEP, -STEP].map((step) =>
      evaluate([result], new Map(leaves).set(leaf, start.map((x, i) => x + step * direction[i])))[0]
    );
    const slope = dot(above.map((x, i) => x - below[i]), weights) / (2 * STEP);
    const allowed = (1e-5 + 1e-4 * typical) * Math.sqrt(dot(direction, direction));
    assertClose(label, [dot(gradient, direction)], [slope], allowed, 1e-4);
  }
}

/**
 * Checks `forward` on `operands`: shape, values, gradients, and the same bits on a second run. Random ops get one key
 * for each of `batch` samples. `probes` is the number of directions for a large gradient; with 0 none is checked.
 */
export async function checkOp(backend, operands, forward, options = {}) {
  const { absolute = 1e-5, relative = 1e-5, probes = 6, batch = 1, seed = 0 } = options;
  const random = Random.of(seed, "operands");
  const [leaves, feeds] = [new Map(), {}];
  const feed = (name, operand) => {
    const { shape, element, dtype } = Array.isArray(operand) ? between(-2, 2, operand) : operand;
    const data = new (dtype ? Int32Array : Float32Array)(sizeOf(shape)).map((_, i) => element(random, i));
    const leaf = input(name, shape, dtype);
    leaves.set(leaf, data);
    feeds[name] = ndarray(data, shape);
    return leaf;
  };
  const tensors = operands.map((operand, position) => feed(`x${position}`, operand));
  const randomKeys = feed("keys", integers((random) => random.uint32(), [batch]));
  const result = trace({ training: true, randomKeys }, () => forward(...tensors));
  const weights = feed("weights", between(-1, 1, result.shape));
  const sources = tensors.filter((leaf, i) => probes > 0 && leaf.dtype === "float32" && !operands[i].fixed);
  const slopes = gradients(result.mul(weights).sum(), sources);
  const outputs = { result, ...Object.fromEntries([...slopes.entries()].filter(([, slope]) => slope)) };

  const runTwice = async (program) => [await program.run(feeds), await program.run(feeds)];
  const [found, again] = await withProgram(backend, { outputs }, runTwice);
  for (const [name, { shape }] of Object.entries(outputs)) {
    assert.deepEqual(found[name].shape, shape);
    assertClose(`second run of output ${name}`, again[name].data, found[name].data, 0);
  }
  assertClose("values", found.result.data, evaluate([result], leaves)[0], absolute, relative);
  sources.forEach((leaf, position) => {
    assert.deepEqual(slopes[position]?.shape ?? leaf.shape, leaf.shape);
    const gradient = found[position]?.data ?? new Float32Array(leaf.size);
    const context = { result, weights: leaves.get(weights), leaves, leaf, probes, random };
    checkGradient(`gradient of ${leaf.op.name}`, gradient, context);
  });
}
