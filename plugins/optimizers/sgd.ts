import * as v from "valibot";
import { define, described, type Entry } from "../../core/mod.ts";
import { decayRate, penalized } from "./shared.ts";

const schema = v.pipe(
  v.strictObject({ momentum: v.optional(decayRate, 0), nesterov: v.optional(v.boolean(), false) }),
  v.forward(v.check(({ momentum, nesterov }) => !nesterov || momentum > 0, "needs a momentum above 0"), ["nesterov"]),
);

/** `optimizers.SGD` */
export const sgd: Entry<"optimizers"> = define(
  described("Gradient descent, with weight decay as an L2 penalty.", schema),
  ({ momentum, nesterov }) => (step) => {
    const gradient = penalized(step);
    if (momentum === 0) return { value: step.parameter.sub(gradient.mul(step.rate)) };
    const velocity = step.slot("momentum_buffer").mul(momentum).add(gradient);
    const direction = nesterov ? gradient.add(velocity.mul(momentum)) : velocity;
    return { value: step.parameter.sub(direction.mul(step.rate)), slots: { momentum_buffer: velocity } };
  },
);
