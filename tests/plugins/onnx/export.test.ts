import { expect, test } from "bun:test";
import { attention, concat, constant, input, Random, trace, uniform, where } from "../../../core/mod.ts";
import { exportOnnx } from "../../../plugins/onnx/mod.ts";
import { assertClose } from "../../support/op_cases_check.ts";
import { evaluate } from "../../support/reference.ts";
import { noise } from "../cfd/support.ts";
import { runBare } from "../inference/support.ts";

const heads = (x) => x.reshape([1, -1, 2, 2]).transpose(1, 2);

/** Functions of x `[n, 4]`, y `[m, 4]` and indices `[m]` into x. */
const CASES = {
  "a mean over the points": (x, y) => x.sub(concat([x, y], 0).mean(0)).gelu(),
  "slices that start at a free length": (x, y) => concat([x, y, x], 0).exp().slice(0, x.dim(0)).slice(0, 1, -1),
  "a product of two free lengths": (x, y) => x.matmul(y.transpose()).reshape([-1]).softmax(),
  "a broadcast, a maximum and a norm": (x, y) => where(x.less(0), x, y.max(0).expand(x.shape)).standardize(1e-5),
  "gather with padding": (x, _, indices) => x.gather(indices).add(indices.toFloat().unsqueeze(1)),
  "scatterAdd with padding and repeats": (x, y, indices) => y.scatterAdd(indices, x.dim(0)).add(x),
  "masked attention": (x, y, indices) =>
    attention(heads(x), heads(y), heads(y.sin()), { mask: indices.toFloat().greater(0).unsqueeze(0) }),
  "noise": (x) => uniform([1, ...x.shape]).add(x),
};

function traced(forward, { n, m }) {
  const leaves = [input("x", [n, 4]), input("y", [m, 4]), input("indices", [m], "int32")];
  const randomKeys = constant(Int32Array.of(-7));
  return { leaves, result: trace({ training: false, randomKeys }, () => forward(...leaves)) };
}

const exported = (forward) =>
  exportOnnx({
    axes: ["n", "m"],
    trace: (sizes) => ({ result: traced(forward, sizes).result }),
    weights: new Map(),
    metadata: {},
  });

test.each(Object.keys(CASES))("%s is exported for sizes that were never traced", async (name) => {
  const { bytes, inputs } = await exported(CASES[name]);
  for (const [n, m] of [[2, 5], [256, 3], [300, 40]]) {
    const random = Random.of(name, n);
    const indices = { data: new Int32Array(m).map(() => random.integer(n + 1) - 1).with(0, -1).with(1, 1), shape: [m] };
    const feeds = { x: noise("x", [n, 4]), y: noise("y", [m, 4]), indices };
    const { leaves, result } = traced(CASES[name], { n, m });
    const [expected] = evaluate([result], new Map(leaves.map((leaf) => [leaf, feeds[leaf.op.name].data])));
    const found = (await runBare(bytes, Object.fromEntries(inputs.map(({ name }) => [name, feeds[name]])))).result;
    expect(found.shape).toEqual(result.shape);
    assertClose(name, found.data, expected, 1e-5, 1e-5);
  }
});

test.each([
  ["a root of the count", (x) => x.div(Math.sqrt(x.dim(0)))],
  ["a table as long as the points", (x) => x.add(constant(Array(x.dim(0)).fill(1), [x.dim(0), 1]))],
  ["a branch for large meshes", (x) => x.dim(0) > 5000 ? x.neg() : x.exp()],
  ["a cap on the count", (x) => x.exp().slice(0, 1, Math.min(x.dim(0), 4096))],
])("%s is refused, not fixed at the traced size", async (_, forward) => {
  await expect(exported(forward)).rejects.toThrow("cannot be exported with a free number of points");
});
