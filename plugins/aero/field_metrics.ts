import * as v from "valibot";
import {
  type Batch,
  define,
  described,
  EddyError,
  type Entry,
  formatShape,
  integer,
  type NdArray,
  sameShape,
} from "../../core/mod.ts";
import { addTo, evaluationFields, logResult, type Means, overAllRanks, valuesOf } from "../callbacks/mod.ts";
import { createGallery, type Gallery } from "../report/mod.ts";
import { cutPoints, predictInChunks } from "./chunks.ts";
import { positionsFor, samplesOf } from "./shown_samples.ts";

const schema = v.pipe(
  v.strictObject({
    ...evaluationFields,
    batch_size: v.optional(integer(), 1),
    forward_properties: described(
      "Accepted for Noether's configs; the model gets what it gets in training.",
      v.optional(v.array(v.string())),
    ),
    chunked_inference: described("Predicts in windows of points.", v.optional(v.boolean(), false)),
    chunk_size: v.optional(integer()),
    chunk_properties: described("The batch's arrays to cut into windows.", v.optional(v.array(v.string()))),
    sample_size_property: described("The array whose points the windows cover.", v.optional(v.string())),
  }),
  v.check(
    (fields) =>
      !fields.chunked_inference || Boolean(fields.chunk_size && fields.chunk_properties && fields.sample_size_property),
    "chunked_inference needs chunk_size, chunk_properties and sample_size_property",
  ),
);

/** Adds each sample's errors in one field to the means over samples, and gives its relative L2 error if it has one. */
function score(means: Means, field: string, prediction: NdArray, target: NdArray, mask?: NdArray): Map<number, number> {
  const [[samples], relative] = [target.shape, new Map<number, number>()];
  const [each, width] = [target.data.length / samples, mask ? target.data.length / mask.data.length : 1];
  for (let sample = 0; sample < samples; sample++) {
    let [squares, absolutes, norm, count] = [0, 0, 0, 0];
    for (let i = sample * each; i < (sample + 1) * each; i++) {
      if (mask?.data[Math.floor(i / width)] === 0) continue;
      const error = prediction.data[i] - target.data[i];
      squares += error * error;
      absolutes += Math.abs(error);
      norm += target.data[i] * target.data[i];
      count++;
    }
    if (count === 0) continue;
    addTo(means, `${field}_mse`, squares / count);
    addTo(means, `${field}_mae`, absolutes / count);
    if (Math.sqrt(norm) <= 1e-8) continue;
    relative.set(sample, Math.sqrt(squares / norm));
    addTo(means, `${field}_l2err`, relative.get(sample)!);
  }
  return relative;
}

/** A batch's target or mask for `output`. Windows cover only as many points as `sample_size_property` has. */
function covered(array: NdArray | undefined, output: NdArray, chunked: boolean): NdArray | undefined {
  return array && chunked && array.shape[1] > output.shape[1] ? cutPoints(array, 0, output.shape[1]) : array;
}

/** `aero.FieldMetrics` */
export const fieldMetrics: Entry<"callbacks"> = define(
  described("Logs `loss/DATASET/FIELD_mse`, `_mae` and `_l2err` in physical units, as means over samples.", schema),
  ({ dataset_key: dataset, weights, chunked_inference: chunked, ...options }, { training }) => {
    const { chunk_size, chunk_properties, sample_size_property } = options;
    const chunking = { size: chunk_size!, properties: chunk_properties!, sizeProperty: sample_size_property! };
    const predict = (batch: Batch) => training.predict(batch, weights);

    async function scoreBatch(means: Means, gallery: Gallery, batch: Batch): Promise<void> {
      const outputs = await (chunked ? predictInChunks(batch, chunking, predict) : predict(batch));
      for (const [field, output] of Object.entries(outputs)) {
        const [target, mask] = ["target", "target_mask"].map((end) =>
          covered(batch[`${field}_${end}`], output, chunked)
        );
        if (!target) continue;
        if (!sameShape(output.shape, target.shape)) {
          const shapes = `the prediction is ${formatShape(output.shape)} and the target ${formatShape(target.shape)}`;
          throw new EddyError(`${field}: ${shapes}. They must have the same points and channels.`);
        }
        const physical = (values: NdArray) => training.denormalize(dataset, field, values as NdArray<Float32Array>);
        const [prediction, truth] = [physical(output), physical(target)];
        const errors = score(means, field, prediction, truth, mask);
        const positions = positionsFor(field, batch, (...entry) => training.denormalize(dataset, ...entry));
        if (!positions) continue;
        const arrays = { positions: covered(positions, output, chunked)!, truth, prediction, mask };
        for (const sample of samplesOf(field, arrays, errors, training.namesOf(batch))) gallery.add(sample);
      }
    }

    return {
      dataset,
      evaluates: weights,
      onAllRanks: true,
      async fire(batches) {
        const means: Means = {};
        const gallery = createGallery(training, dataset, weights);
        for await (const batch of batches) await scoreBatch(means, gallery, batch);
        await gallery.save();
        const results = Object.entries(valuesOf(await overAllRanks(training, means)));
        if (results.length === 0) {
          throw new EddyError(`no output of the model has a target in the dataset "${dataset}"`);
        }
        for (const [name, mean] of results) logResult(training, weights, `loss/${dataset}/${name}`, mean);
      },
    };
  },
);
