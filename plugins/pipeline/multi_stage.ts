import * as v from "valibot";
import { define, described, EddyError, type Entry, kindOf } from "../../core/mod.ts";
import type { Batch, BatchProcessor, Collator, NdArray, Pipeline, SampleProcessor } from "../../core/mod.ts";
import { stack } from "./stack.ts";
import { accessOf, processSamples, propertiesFor, undoAll } from "./stages.ts";

/** The stages of a pipeline, each list in its order. */
export interface Stages {
  /** Applied to each sample, in order. */
  readonly sampleProcessors?: readonly SampleProcessor[];
  /** Each sees all samples, and their arrays are merged. Without any, all entries are stacked. */
  readonly collators?: readonly Collator[];
  /** Applied to the batch, in order. */
  readonly batchProcessors?: readonly BatchProcessor[];
}

/** A pipeline of stages. If it has collators and all stages declare what they read, nothing else is loaded. */
export function multiStage({ sampleProcessors = [], collators = [], batchProcessors = [] }: Stages): Pipeline {
  const declared = collators.length > 0 && [...sampleProcessors, ...collators].every(accessOf);
  const collated = (how: "reads" | "optional") => collators.flatMap((collator) => accessOf(collator)?.[how] ?? []);
  return {
    ...declared && propertiesFor(sampleProcessors, { reads: collated("reads"), optional: collated("optional") }),
    async collate(raw, randoms) {
      const samples = await processSamples(sampleProcessors, raw, randoms);
      const [random] = randoms;
      const batch = collators.length === 0
        ? stack(samples)
        : merge(collators.map((collate, stage) => collate(samples, random.fork("collator", stage))));
      return batchProcessors.reduce((result, next, stage) => next.process(result, random.fork("batch", stage)), batch);
    },
    denormalize: undoAll(sampleProcessors, batchProcessors),
  };
}

function merge(parts: readonly Batch[]): Batch {
  const batch: Record<string, NdArray> = {};
  for (const [key, array] of parts.flatMap(Object.entries)) {
    if (Object.hasOwn(batch, key)) throw new EddyError(`two collators make "${key}". Take it out of one.`);
    batch[key] = array;
  }
  return batch;
}

/** The entry of `pipeline.MultiStage`. */
export const multiStageEntry: Entry<"pipelines"> = define(
  described(
    "Runs sample processors on each sample, then collators on all samples, then batch processors.",
    v.strictObject({
      sample_processors: v.optional(v.array(kindOf("processors")), []),
      collators: described(
        "Their arrays are merged, and what none collates is dropped. Without any, all entries are stacked.",
        v.optional(v.array(kindOf("collators")), []),
      ),
      batch_processors: v.optional(v.array(kindOf("batchProcessors")), []),
    }),
  ),
  async (options) =>
    multiStage({
      sampleProcessors: await Promise.all(options.sample_processors.map((stage) => stage.create())),
      collators: await Promise.all(options.collators.map((stage) => stage.create())),
      batchProcessors: await Promise.all(options.batch_processors.map((stage) => stage.create())),
    }),
);
