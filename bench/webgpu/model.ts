import { Scope, type Tensor, type Variable } from "../../core/mod.ts";
import { layerNorm, linear, transformerBlock } from "../../plugins/nn/mod.ts";
import { MODEL } from "./job.ts";

/** The benchmark's model, from Eddy's own layers. */
export function transformer(): { forward(x: Tensor): Tensor; parameters: Variable[] } {
  const { inputs, outputs, width, heads, blocks, epsilon } = MODEL;
  const scope = Scope.root(0);
  const init = "torch";
  const layers = [
    linear(scope.child("embed"), { inputs, outputs: width, init }),
    ...Array.from({ length: blocks }, (_, i) => transformerBlock(scope.child(i), { width, heads, epsilon, init })),
    layerNorm(scope.child("norm"), { width, epsilon }),
    linear(scope.child("head"), { inputs: width, outputs, init }),
  ];
  return {
    forward: (x) => layers.reduce((tokens, layer) => layer(tokens), x),
    parameters: [...scope.variables.parameters.values()],
  };
}
