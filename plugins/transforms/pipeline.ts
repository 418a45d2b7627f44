import * as v from "valibot";
import { define, described, EddyError, type Entry, formatShape, kindOf, sameShape } from "../../core/mod.ts";
import { type Random, type Sample, sizeOf, text, type Transform } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { isEncodedImage } from "../images/mod.ts";
import { multiStage, SampleError, stack, undoAll } from "../pipeline/mod.ts";
import { createTransform, readingFor, stepOf, transformField } from "./compose.ts";
import { Picture, type Planes } from "./picture.ts";

const schema = v.strictObject({
  transform: transformField(),
  property: described("The property to transform.", v.optional(text(), "x")),
  batch_processors: v.optional(v.array(kindOf("batchProcessors")), []),
});

/** The entry of `transforms.Pipeline`. */
export const pipeline: Entry<"pipelines"> = define(
  described("Transforms images straight into their batch, which spares a copy, and stacks all else.", schema),
  async ({ transform, property, batch_processors }) => {
    const step = stepOf(await createTransform(transform));
    const batchProcessors = await Promise.all(batch_processors.map((stage) => stage.create()));
    return {
      async collate(samples, randoms) {
        const others = Object.keys(samples[0]).filter((name) => name !== property);
        if (!Object.hasOwn(samples[0], property)) {
          throw new EddyError(`there is no "${property}" to transform. The samples have ${others.join(", ")}.`);
        }
        const images = await transformAll(step, property, samples, randoms);
        const collate = () => ({ [property]: images, ...stack(samples, others) });
        return multiStage({ collators: [collate], batchProcessors }).collate(samples, randoms);
      },
      denormalize: undoAll([], batchProcessors),
    };
  },
);

async function transformAll(step: Transform, name: string, samples: readonly Sample[], randoms: readonly Random[]) {
  let batch: Planes | undefined;
  for (const [position, sample] of samples.entries()) {
    try {
      const reading = { ctx: {}, random: randoms[position] }, { index } = sample;
      const value = await step(sample[name], typeof index === "number" ? readingFor(reading, index) : reading);
      const result = value instanceof Picture || isEncodedImage(value) ? Picture.of(value) : toFloats(value, name);
      const size = sizeOf(result.shape);
      batch ??= { data: new Float32Array(samples.length * size), shape: [samples.length, ...result.shape] };
      if (!sameShape(result.shape, batch.shape.slice(1))) {
        const shapes = `${formatShape(result.shape)} here and ${
          formatShape(batch.shape.slice(1))
        } in the batch's first`;
        throw new EddyError(`${name} is ${shapes} sample. Let the transforms bring all to one size.`);
      }
      const target = batch.data.subarray(position * size, (position + 1) * size);
      if (result instanceof Picture) await result.renderInto(target);
      else target.set(result.data);
    } catch (error) {
      throw new SampleError(position, error);
    }
  }
  return batch!;
}
