// Small gradients would vanish in float16, so the loss is multiplied by the largest power of two that overflows nothing.
import { constant, type Run, type Tensor, type Variable, where } from "../../core/mod.ts";
import type { Slots } from "./slots.ts";

const FIRST = 2 ** 16;
const LARGEST = 2 ** 24;
/** After this many updates without an overflow, twice the scale is tried. */
const PATIENCE = 2000;

/** Dynamic loss scaling on the device. Its state is in slots, and so is saved with the optimizers'. */
export class LossScale {
  constructor(private readonly slots: Slots) {}

  /** The scale for a run in float16. A precision that the backend lacks gets a warning and none. */
  static of(precision: string, { backend, setup: { log } }: Run, slots: Slots): LossScale | undefined {
    if (["float32", "fp32"].includes(precision)) return undefined;
    const half = ["float16", "fp16"].includes(precision);
    if (half && backend.hasFloat16) return new LossScale(slots);
    const reason = half
      ? `It needs a WebGPU adapter with shader-f16, and this is ${backend.description}.`
      : "WebGPU has only float16.";
    log.warn(`precision ${precision} is not available: using float32. ${reason}`);
  }

  /** What the loss is multiplied by, and the gradients divided by. */
  get factor(): Tensor {
    const stored = this.slots.get("$loss_scale.factor", []);
    return where(stored, stored, FIRST);
  }

  /**
   * From whether the gradients are `finite` and whether all else is `healthy`: whether the scale is to blame for a
   * failed update, and the next state.
   */
  trace(finite: Tensor, healthy: Tensor): { overflowed: Tensor; updates: [Variable, Tensor][] } {
    const { factor, slots } = this;
    const streak = slots.get("$loss_scale.streak", []);
    const overflowed = healthy.mul(constant(1).sub(finite)).mul(factor.greater(1));
    const longer = streak.add(healthy.mul(finite));
    const grows = longer.equal(PATIENCE);
    const next = where(overflowed, factor.mul(0.5), where(grows, factor.mul(2).minimum(LARGEST), factor));
    return {
      overflowed,
      updates: [[slots.get("$loss_scale.factor", []), next], [streak, where(overflowed.add(grows), 0, longer)]],
    };
  }
}
