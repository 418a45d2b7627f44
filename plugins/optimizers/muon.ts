import * as v from "valibot";
import { define, described, type Entry, integer, type Tensor } from "../../core/mod.ts";
import { adamFields, adamRule } from "./adam.ts";
import { average, decayed, decayRate } from "./shared.ts";

/** Pushes all singular values of a matrix towards 1 by a quintic Newton-Schulz iteration. */
function orthogonalize(matrix: Tensor, steps: number): Tensor {
  // The Gram matrix is taken on the short side. Multiplying from that side needs no transposed copy.
  const tall = matrix.dim(0) > matrix.dim(1);
  let x = matrix.div(matrix.square().sum().sqrt().add(1e-7));
  for (let step = 0; step < steps; step++) {
    const gram = tall ? x.transpose().matmul(x) : x.matmul(x.transpose());
    const polynomial = gram.mul(-4.775).add(gram.matmul(gram).mul(2.0315));
    x = x.mul(3.4445).add(tall ? x.matmul(polynomial) : polynomial.matmul(x));
  }
  return x;
}

const schema = v.strictObject({
  momentum: v.optional(decayRate, 0.95),
  ns_steps: described("Newton-Schulz iterations.", v.optional(integer(), 5)),
  ...adamFields,
});

/** `optimizers.Muon` */
export const muon: Entry<"optimizers"> = define(
  described("Orthogonalized momentum for the hidden weight matrices, and AdamW at the same rate for the rest.", schema),
  (options) => {
    const fallback = adamRule(options, true);
    return (step) => {
      if (!step.hidden) return fallback(step);
      const momentum = average(step.slot("momentum_buffer"), step.gradient, options.momentum);
      const direction = orthogonalize(average(momentum, step.gradient, options.momentum), options.ns_steps);
      // This gives the step the size of AdamW's, so that one learning rate serves both.
      const stride = step.rate.mul(0.2 * Math.sqrt(Math.max(...step.parameter.shape)));
      return { value: decayed(step).sub(direction.mul(stride)), slots: { momentum_buffer: momentum } };
    };
  },
);
