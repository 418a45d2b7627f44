import * as v from "valibot";
import {
  constant,
  define,
  described,
  type Entry,
  formatShape,
  type Loss,
  type LossTerm,
  pick,
  sameShape,
  ShapeError,
  type Tensor,
  type Tensors,
  where,
} from "../../core/mod.ts";

/** A prediction and its target, `[batch, …]`, with a mask over their leading axes if they are padded. */
export interface Comparison {
  /** Names the pair in errors. */
  readonly name: string;
  /** What the model gives. */
  readonly prediction: Tensor;
  /** What it should give. */
  readonly target: Tensor;
  /** 0 for padding, 1 elsewhere. */
  readonly mask?: Tensor;
}

/** The error and the target, both 0 where they are padding. */
function masked({ name, prediction, target, mask }: Comparison): [error: Tensor, target: Tensor] {
  if (!sameShape(prediction.shape, target.shape)) {
    const shapes = `the prediction is ${formatShape(prediction.shape)} and the target ${formatShape(target.shape)}`;
    throw new ShapeError(`${name}: ${shapes}. They must have the same points and channels.`);
  }
  const real = mask?.reshape([...mask.shape, ...Array(target.rank - mask.rank).fill(1)]);
  const only = (values: Tensor) => real ? where(real, values, 0) : values;
  return [only(prediction.sub(target.toFloat())), only(target.toFloat())];
}

/** The mean squared error over all real elements. */
export function squaredError(comparison: Comparison): LossTerm {
  const { mask, target } = comparison;
  return { sum: masked(comparison)[0].square().sum(), count: mask?.sum().mul(target.size / mask.size) ?? target.size };
}

/** The mean over samples of ‖prediction - target‖₂ / ‖target‖₂. */
export function relativeL2(comparison: Comparison): LossTerm {
  const samples = comparison.target.dim(0);
  // The root's slope is infinite at 0, and a target of zeros has no norm to divide by.
  const [error, target] = masked(comparison).map((values) =>
    values.square().reshape([samples, -1]).sum(1).add(1e-16).sqrt()
  );
  return { sum: error.div(target).sum(), count: samples };
}

/** Cross-entropy of logits `[batch, classes]` against class numbers, of which -1 is left out, or against shares. */
export function crossEntropy(output: string, label: string): Loss {
  return (outputs, batch) => {
    const names = Object.keys(outputs);
    const logits = pick(outputs, names.length === 1 ? names[0] : output, "the model's outputs");
    const labels = pick(batch, label, "the batch's keys");
    const hard = labels.dtype === "int32" || labels.rank === 1;
    if (logits.rank !== 2 || (hard ? labels.size !== logits.dim(0) : !sameShape(labels.shape, logits.shape))) {
      throw new ShapeError(
        `cross-entropy: logits ${formatShape(logits.shape)} do not fit labels ${formatShape(labels.shape)}`,
      );
    }
    const numbers = hard ? labels.toFloat().reshape([-1, 1]) : undefined;
    const shares = numbers?.equal(constant([...Array(logits.dim(1)).keys()])) ?? labels.maximum(0);
    const shifted = logits.sub(logits.max(1, true).detach());
    const sum = shares.mul(shifted.exp().sum(1, true).log().sub(shifted)).sum();
    // A class that the model has no logit for must not pass as an unlabeled sample.
    const checked = numbers ? where(numbers.max().less(logits.dim(1)), sum, NaN) : sum;
    return { cross_entropy: { sum: checked, count: shares.sum(1).greater(0).sum() } };
  };
}

const pair = {
  output: described("The model's output.", v.string()),
  target: described("The batch key to compare it with.", v.string()),
};

function comparing(output: string, target: string, outputs: Tensors, batch: Tensors): Comparison {
  const [prediction, truth] = [pick(outputs, output, "the model's outputs"), pick(batch, target, "the batch's keys")];
  return { name: output, prediction, target: truth, mask: batch[`${target}_mask`] };
}

/** The built-in losses by name. */
export const losses: Record<string, Entry<"losses">> = {
  MeanSquaredError: define(
    described("The mean squared error of one output.", v.strictObject(pair)),
    ({ output, target }) => (outputs, batch) => ({
      [`${output}_loss`]: squaredError(comparing(output, target, outputs, batch)),
    }),
  ),
  RelativeL2: define(
    described("The relative L2 error of one output in physical units, averaged over samples.", v.strictObject(pair)),
    ({ output, target }, { denormalize }) => (outputs, batch) => {
      const normalized = comparing(output, target, outputs, batch);
      const [prediction, truth] = [normalized.prediction, normalized.target].map((values) =>
        denormalize(target.replace(/_target$/, ""), values)
      );
      return { [`${output}_loss`]: relativeL2({ ...normalized, prediction, target: truth }) };
    },
  ),
  CrossEntropy: define(
    described(
      "Cross-entropy against class numbers or soft labels.",
      v.strictObject({ output: v.optional(pair.output, "logits"), target: v.optional(pair.target, "class") }),
    ),
    ({ output, target }) => crossEntropy(output, target),
  ),
};
