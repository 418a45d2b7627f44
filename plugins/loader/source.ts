import { type Configured, EddyError, type NdArray, Random, type Sampler, type Tensor } from "../../core/mod.ts";
import { randomSampler, sequentialSampler } from "../samplers/mod.ts";
import type { Feed } from "./feeds.ts";

/** What a trainer needs to know about one dataset. */
export interface Source {
  /** The number of samples. */
  readonly length: number;
  /** The configured one, or else shuffled for the training set and sequential for others. */
  readonly sampler: Sampler;
  /** Names a sample, by its file where the dataset can. */
  describe(index: number): string;
  /** Values in physical units: undoes the pipeline's processors and then the normalizers, if there are any. */
  denormalize(property: string, values: NdArray<Float32Array>): NdArray<Float32Array>;
  /** The same inside a graph. */
  denormalizeInGraph(property: string, values: Tensor): Tensor;
  /** The normalizers' configs for each property that is read, with computed figures filled in. */
  readonly normalizers: Record<string, Record<string, unknown>[]>;
}

/** The source for the dataset with this key. */
export async function createSource(
  { dataset, pipeline, normalizers }: Feed,
  { options }: Configured<"datasets">,
  { key, seed, training }: { key: string; seed: number; training: boolean },
): Promise<Source> {
  const random = Random.of(seed, "sampler", key);
  const sampler = await options.sampler?.create({ dataset, random }) ??
    (training ? randomSampler(dataset.length, random) : sequentialSampler(dataset.length));
  const unprocess = (property: string, values: NdArray<Float32Array>) =>
    pipeline?.denormalize?.(property, values) ?? [property, values] as const;
  return {
    length: dataset.length,
    sampler,
    describe: (index) => dataset.describe?.(index) ?? `sample ${index}`,
    denormalize(property, values) {
      const [name, normalized] = unprocess(property, values);
      return (normalizers.get(name) ?? []).reduceRight((result, link) => link.denormalize(result), normalized);
    },
    denormalizeInGraph(property, values) {
      const probe = { data: new Float32Array(0), shape: [0, ...values.shape] };
      const [name, unprocessed] = unprocess(property, probe);
      if (unprocessed !== probe) {
        throw new EddyError(
          `dataset "${key}": its pipeline normalizes ${property}, which a graph cannot undo. Move that to its normalizers.`,
        );
      }
      return (normalizers.get(name) ?? []).reduceRight((result, { graph }, at) => {
        if (graph) return graph.denormalize(result);
        throw options.normalizers[name][at].error("this normalizer has no `graph`, so a graph cannot undo it");
      }, values);
    },
    normalizers: Object.fromEntries([...normalizers].map(([name, chain]) => [
      name,
      chain.map(({ fitted }, at) => ({ ...options.normalizers[name][at].config, ...fitted })),
    ])),
  };
}
