// What the stages of a pipeline read, so that a pipeline can tell which properties to load.
import type { BatchProcessor, Dataset, Pipeline, Random, Sample, SampleProcessor } from "../../core/mod.ts";
import { EddyError, messageOf } from "../../core/mod.ts";

/** The entries of a sample that a stage touches. */
export interface Access {
  /** Those that it cannot do without. */
  readonly reads?: readonly string[];
  /** Those that it takes if the dataset has them. */
  readonly optional?: readonly string[];
  /** Those that it makes. */
  readonly writes?: readonly string[];
  /** Undoes a sample processor for one entry, giving its former name and values. */
  readonly denormalize?: Undo;
}

/** Maps an entry back to the name and the values that it had before a stage. */
export type Undo = NonNullable<BatchProcessor["denormalize"]>;

/** A pipeline that has more to tell the loader. */
export interface DetailedPipeline extends Pipeline {
  /** Those of its `properties` that a dataset may lack. */
  readonly optionalProperties?: readonly string[];
  /** The pipeline for a dataset with this metadata. */
  adaptTo?(metadata: NonNullable<Dataset["metadata"]>): Pipeline;
}

const declarations = new WeakMap<object, Access>();

/** Notes what a sample processor or collator reads and writes, so that nothing else is loaded for it. Returns it. */
export function declareAccess<Stage extends (...args: never[]) => unknown>(access: Access, stage: Stage): Stage {
  declarations.set(stage, access);
  return stage;
}

/** What a stage has declared. */
export function accessOf(stage: object): Access | undefined {
  return declarations.get(stage);
}

/** The properties to load for `processors` and for what follows them. */
export function propertiesFor(
  processors: readonly SampleProcessor[],
  after: Access,
): { properties: string[]; optionalProperties: string[] } {
  const required = new Map<string, boolean>();
  for (const access of [after, ...processors.map(accessOf).reverse()]) {
    // A processor that declares nothing may make anything.
    if (!access) required.forEach((_, name) => required.set(name, false));
    for (const name of access?.writes ?? []) required.delete(name);
    for (const name of access?.reads ?? []) required.set(name, true);
    for (const name of access?.optional ?? []) required.set(name, required.get(name) ?? false);
  }
  const properties = [...required.keys()];
  return { properties, optionalProperties: properties.filter((name) => !required.get(name)) };
}

/** Undoes sample processors and the batch processors after them, last first, as far as they say how. */
export function undoAll(processors: readonly SampleProcessor[], batchProcessors: readonly BatchProcessor[] = []): Undo {
  const stages = [...processors.map(accessOf), ...batchProcessors];
  return (key, values) =>
    stages.reduceRight<ReturnType<Undo>>((entry, stage) => stage?.denormalize?.(...entry) ?? entry, [key, values]);
}

/** Which entry is made from which. */
export type Pairs = readonly (readonly [source: string, target: string])[];

/** The undoing of a stage that makes entries from others. */
export function traceBack(pairs: Pairs): Undo {
  return (key, values) => [pairs.find(([, target]) => target === key)?.[0] ?? key, values];
}

/** A failure that one sample of a batch caused. The loader turns its `position` into dataset, index and file. */
export class SampleError extends EddyError {
  /** The name of its class. */
  override name = "SampleError";

  /** Lays `cause` to the sample at `position` of its batch. */
  constructor(readonly position: number, cause: unknown) {
    super(messageOf(cause), { cause });
  }
}

/** `samples.map(work)`, with a failure laid to its sample. */
export function eachSample<Result>(
  samples: readonly Sample[],
  work: (sample: Sample, position: number) => Result,
): Result[] {
  return samples.map((sample, position) => {
    try {
      return work(sample, position);
    } catch (error) {
      throw new SampleError(position, error);
    }
  });
}

/** Runs the processors on each sample, each with a stream of its own. */
export async function processSamples(
  processors: readonly SampleProcessor[],
  samples: readonly Sample[],
  randoms: readonly Random[],
): Promise<readonly Sample[]> {
  const results = [...samples];
  for (const position of results.keys()) {
    try {
      for (const [stage, process] of processors.entries()) {
        results[position] = await process(results[position], randoms[position].fork("processor", stage));
      }
    } catch (error) {
      throw new SampleError(position, error);
    }
  }
  return results;
}
