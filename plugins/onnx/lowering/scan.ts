import { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";

/** The values of a loop, or of one of its steps. */
export interface Step {
  /** Handed from each step to the next. */
  readonly carried: readonly Value[];
  /** Stacked along a first axis outside the loop; each step has one entry. */
  readonly stacked: readonly Value[];
}

/**
 * Runs `step` for each entry of the stacked values. Its temporaries live for one step only, and the model does not
 * grow with the number of steps.
 */
export function scan(b: Builder, { carried, stacked }: Step, step: (b: Builder, values: Step) => Step): Step {
  const count = stacked[0].shape[0];
  if (count === 1) {
    const result = step(b, { carried, stacked: stacked.map((x) => b.reshape(x, x.shape.slice(1))) });
    return { carried: result.carried, stacked: result.stacked.map((x) => b.reshape(x, [1, ...x.shape])) };
  }
  const inner = new Builder(b);
  const result = step(inner, {
    carried: carried.map(({ type, shape }) => inner.input(type, shape)),
    stacked: stacked.map(({ type, shape }) => inner.input(type, shape.slice(1))),
  });
  const types = [...carried, ...result.stacked.map(({ type, shape }) => ({ type, shape: [count, ...shape] }))];
  const body = inner.finish([...result.carried, ...result.stacked]);
  const outputs = b.call("Scan", [...carried, ...stacked], types, { body, num_scan_inputs: stacked.length });
  return { carried: outputs.slice(0, carried.length), stacked: outputs.slice(carried.length) };
}
