import * as v from "valibot";
import { define, described, type Entry } from "../../core/mod.ts";
import { average, betas, decayed } from "./shared.ts";

/** `optimizers.Lion` */
export const lion: Entry<"optimizers"> = define(
  described("Steps by the sign of the momentum.", v.strictObject({ betas: betas(0.9, 0.99) })),
  ({ betas: [beta1, beta2] }) => (step) => {
    const momentum = step.slot("exp_avg");
    return {
      value: decayed(step).sub(average(momentum, step.gradient, beta1).sign().mul(step.rate)),
      slots: { exp_avg: average(momentum, step.gradient, beta2) },
    };
  },
);
