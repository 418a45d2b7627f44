import { afterAll, beforeAll, describe, test } from "bun:test";
import * as fc from "fast-check";
import { concat, constant, where } from "../../../core/mod.ts";
import { BACKENDS } from "../../support/backends.ts";
import { checkOp } from "../../support/op_cases_check.ts";

/** `y` cut, padded and reshaped to `shape`, so that any two tensors can meet. */
function fitted(y, shape) {
  const size = shape.reduce((a, b) => a * b);
  const flat = y.reshape([-1]);
  return (y.size >= size ? flat.slice(0, 0, size) : concat([flat, constant(0.5, [size - y.size])], 0)).reshape(shape);
}

const row = (y, x) => fitted(y, [x.dim(-1)]);
const spreadIndices = (count, rows, n) => constant(new Int32Array(count).map((_, i) => (i * i + n) % (rows + 1) - 1));

// Smooth and bounded, so that finite differences and float32 stay close. `n` picks axes and indices.
const STEPS = {
  tanh: (x) => x.tanh(),
  gelu: (x) => x.gelu(),
  add: (x, y) => x.add(fitted(y, x.shape)),
  mul: (x, y) => x.mul(fitted(y, x.shape).sin()),
  div: (x, y, n) => x.div(fitted(y, x.shape.with(n % x.rank, 1)).square().add(1)),
  bias: (x, y) => row(y, x).add(x),
  weight: (x, y) => x.mul(row(y, x).cos()),
  where: (x, y, n) => where(spreadIndices(x.dim(-1), 2, n).toFloat(), x, row(y, x)),
  mean: (x, _, n) => x.mean(n % x.rank, true),
  expand: (x, _, n) => x.rank < 4 ? x.unsqueeze(n % x.rank).expand(x.shape.toSpliced(n % x.rank, 0, 2)) : x,
  transpose: (x, _, n) => x.transpose(n % x.rank, -1),
  flatten: (x) => x.reshape([x.dim(0), -1]),
  slice: (x, _, n) => x.slice(n % x.rank, n % x.dim(n % x.rank)),
  concat: (x, y, n) => concat([x, fitted(y, x.shape.with(n % x.rank, 2))], n % x.rank),
  matmul: (x, y) => x.matmul(fitted(y, [3, x.dim(-1)]).sin().transpose()),
  gram: (x) => x.sin().matmul(x.transpose()).div(x.dim(-1)),
  softmax: (x) => x.softmax(),
  standardize: (x) => x.standardize(0.1),
  gather: (x, _, n) => x.gather(spreadIndices(5, x.dim(0), n)),
  scatterAdd: (x, _, n) => x.scatterAdd(spreadIndices(x.dim(0), 3, n), 3),
};

const shape = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: 2, maxLength: 3 });
const step = fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.nat(1), fc.nat(20), fc.nat(20));

function forwardOf(steps) {
  return (...tensors) => {
    for (const [name, back, other, n] of steps) {
      tensors.push(STEPS[name](tensors.at(-1 - back), tensors[other % tensors.length], n));
    }
    return concat(tensors.slice(-2).map((x) => x.reshape([-1])), 0);
  };
}

describe.each(BACKENDS)("$name", ({ open }) => {
  let backend;
  beforeAll(async () => void (backend = await open()));
  afterAll(() => backend.close());

  test("random graphs have the reference's values and gradients", () =>
    fc.assert(
      fc.asyncProperty(shape, shape, fc.array(step, { minLength: 3, maxLength: 10 }), (a, b, steps) =>
        checkOp(backend, [a, b], forwardOf(steps), { absolute: 1e-4, relative: 1e-4 })),
      { seed: 7, numRuns: 30 },
    ));
});
