import * as v from "valibot";
import { define, described, type Entry, type Optimizer, positive } from "../../core/mod.ts";
import { average, betas, decayed, penalized } from "./shared.ts";

/** The fields of Adam and of what falls back on it. */
export const adamFields: { betas: ReturnType<typeof betas>; eps: v.GenericSchema<number | undefined, number> } = {
  betas: betas(0.9, 0.999),
  eps: v.optional(positive(), 1e-8),
};

/** Adam's rule, with the weight decay either apart from the gradient or added to it. */
export function adamRule(
  { betas: [beta1, beta2], eps }: { betas: number[]; eps: number },
  decoupled: boolean,
): Optimizer {
  return (step) => {
    const gradient = decoupled ? step.gradient : penalized(step);
    const slots = {
      exp_avg: average(step.slot("exp_avg"), gradient, beta1),
      exp_avg_sq: average(step.slot("exp_avg_sq"), gradient.square(), beta2),
      // 1 - βⁿ is the moving average of ones, and in float32 far more exact this way than as a power.
      correction1: average(step.slot("correction1", []), 1, beta1),
      correction2: average(step.slot("correction2", []), 1, beta2),
    };
    // The corrections go into scalars, which spares two passes over the parameter.
    const root = slots.correction2.sqrt();
    const direction = slots.exp_avg.div(slots.exp_avg_sq.sqrt().add(root.mul(eps)));
    const stride = step.rate.mul(root).div(slots.correction1);
    return { value: (decoupled ? decayed(step) : step.parameter).sub(direction.mul(stride)), slots };
  };
}

/** `optimizers.AdamW` */
export const adamW: Entry<"optimizers"> = define(
  described(
    "Adam with decoupled weight decay. The optimizer of a config that names no kind.",
    v.strictObject(adamFields),
  ),
  (options) => adamRule(options, true),
);

/** `optimizers.Adam` */
export const adam: Entry<"optimizers"> = define(
  described("Adam, with weight decay as an L2 penalty.", v.strictObject(adamFields)),
  (options) => adamRule(options, false),
);
