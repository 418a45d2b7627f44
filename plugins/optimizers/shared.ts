import * as v from "valibot";
import { constant, described, type Operand, type ParameterStep, type Tensor } from "../../core/mod.ts";

/** How much of a moving average carries over to the next update. */
export const decayRate: v.GenericSchema<number> = v.pipe(v.number(), v.minValue(0), v.ltValue(1));

/** The schema of a `betas` field. */
export function betas(first: number, second: number): v.GenericSchema<number[] | undefined, number[]> {
  return described(
    "Decay rates of the two moving averages.",
    v.optional(v.pipe(v.array(decayRate), v.length(2)), [first, second]),
  );
}

/** The next value of a moving average. */
export function average(old: Tensor, fresh: Operand, beta: number): Tensor {
  return old.mul(beta).add(typeof fresh === "number" ? fresh * (1 - beta) : fresh.mul(1 - beta));
}

/** The parameter after decoupled weight decay. */
export function decayed({ parameter, rate, decay }: ParameterStep): Tensor {
  return decay ? parameter.mul(constant(1).sub(rate.mul(decay))) : parameter;
}

/** The gradient with weight decay added as an L2 penalty. */
export function penalized({ parameter, gradient, decay }: ParameterStep): Tensor {
  return decay ? gradient.add(parameter.mul(decay)) : gradient;
}
