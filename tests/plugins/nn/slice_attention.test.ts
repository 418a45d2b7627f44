import { constant, Scope } from "../../../core/mod.ts";
import * as nn from "../../../plugins/nn/mod.ts";
import { compute, expectMatch, onCpu, strongWeights, values } from "../models/support.ts";

const [WIDTH, HEADS] = [6, 2];

/** Physics-Attention step by step, as its paper states it. */
function plainly(parameters, x, mask) {
  const layer = (name, input) => {
    const [weight, bias] = ["weight", "bias"].map((part) => parameters.get(`${name}.project.${part}`));
    return input.matmul(weight.transpose()).add(bias ?? 0);
  };
  const byHead = (tokens) => tokens.reshape([2, -1, HEADS, WIDTH / HEADS]).transpose(1, 2);
  const weights = layer("in_project_slice", byHead(layer("in_project_x", x))).div(parameters.get("temperature"))
    .softmax();
  const visible = weights.mul(mask.reshape([2, 1, -1, 1])).transpose();
  const slices = visible.matmul(byHead(layer("in_project_fx", x))).div(visible.sum(-1, true).add(1e-5));
  const [q, k, v] = layer("qkv", slices).split(3, -1);
  const mixed = q.matmul(k.transpose()).div(Math.sqrt(WIDTH / HEADS)).softmax().matmul(v);
  return layer("proj", weights.matmul(mixed).transpose(1, 2).reshape(x.shape));
}

// Up to 6 slices the projections are folded into them.
for (const [slices, bias] of [[3, true], [3, false], [9, true], [9, false]]) {
  onCpu(`slice attention follows its formula with ${slices} slices, bias ${bias}`, async (backend) => {
    const scope = Scope.root(0);
    const attend = nn.sliceAttention(scope, { width: WIDTH, heads: HEADS, slices, bias });
    const mask = constant([1, 1, 1, 1, 1, 1, 1, 1, 0, 0], [2, 5]);
    const settings = { weights: strongWeights(scope.variables), lossOver: ["y"] };
    const run = (layer) =>
      compute(backend, { ...scope.variables, forward: ({ x }) => ({ y: layer(x) }) }, {
        x: values("x", [2, 5, WIDTH], -3, 3),
      }, settings);
    const { y, loss, ...grads } = await run((x) => plainly(scope.variables.parameters, x, mask));
    expectMatch(await run((x) => attend(x, { mask })), {
      outputs: { y, loss },
      grads: Object.fromEntries(Object.entries(grads).map(([name, value]) => [name.slice("grad/".length), value])),
    });
  });
}
