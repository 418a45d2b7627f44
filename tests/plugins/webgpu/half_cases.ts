// Graphs in float16, for an adapter that has it.
import assert from "node:assert/strict";
import { gradients, input, ndarray, Scope } from "../../../core/mod.ts";
import { linear, transformerBlock } from "../../../plugins/nn/mod.ts";
import { assertClose, withProgram } from "../../support/op_cases_check.ts";

const runIn = (precision, backend, outputs, feeds) =>
  withProgram(backend, { outputs, precision }, (program) => program.run(feeds));

async function checkBlock(backend, tokens, width) {
  const scope = Scope.root(0);
  const x = input("x", [1, tokens, width]);
  const y = transformerBlock(scope.child("block"), { width, heads: 2, init: "torch" })(x);
  const outputs = { y, x: gradients(y.square().sum(), [x])[0] };
  const feeds = { x: ndarray(Float32Array.from({ length: x.size }, (_, i) => Math.sin(i * i)), x.shape) };
  const [half, full] = [
    await runIn("float16", backend, outputs, feeds),
    await runIn(undefined, backend, outputs, feeds),
  ];
  for (const name of Object.keys(outputs)) {
    assertClose(name, half[name].data, full[name].data, 5e-3, 5e-3);
    assert.notDeepEqual(half[name].data, full[name].data);
  }
}

const CASES = {
  "a block in whole vec4s": (backend) => checkBlock(backend, 8, 8),
  "a block of odd sizes": (backend) => checkBlock(backend, 3, 6),
  async "operands are rounded and may overflow, and sums are float32"(backend) {
    const fill = ([size, inputs]) => new Float32Array(size * inputs).fill(1);
    const add = linear(Scope.root(0).child("add"), { inputs: 4, outputs: 1, init: fill });
    const rows = [[1 / 3, 0, 0, 0], [2048, 1, 0.5, 0.25], [6e4, 6e4, 6e4, 6e4], [7e4, 0, 0, 0], [-1e9, 0, 0, 0]];
    const feeds = { x: ndarray(Float32Array.from(rows.flat(), (value) => -value), [5, 4]) };
    const { y } = await runIn("float16", backend, { y: add(input("x", [5, 4]).neg()) }, feeds);
    assertClose("y", y.data, [Math.f16round(1 / 3), 2049.75, 24e4, Infinity, -Infinity], 0);
  },
};

/** Cases `{ name, run(backend) }`. */
export const HALF_CASES = Object.entries(CASES).map(([name, run]) => ({ name, run }));
