import { ConfigError, define, EddyError, type Entry, formatShape } from "../../core/mod.ts";
import type { Batch, NdArray, Random, Sample } from "../../core/mod.ts";
import type { Widths } from "../geometry/mod.ts";
import { copyRows, type DetailedPipeline, eachSample, itemOf, processSamples, propertiesFor } from "../pipeline/mod.ts";
import { rowCount, stack, streamFor, undoAll } from "../pipeline/mod.ts";
import { type Domain, type Draw, drawsOf } from "./draws.ts";
import { maskFor, slotsFor } from "./padding.ts";
import { pipelineFields, type PipelineOptions } from "./pipeline_fields.ts";

/** A feature that no dataset stores, since the distance to the surface is 0 all over it. */
export const SURFACE_SDF = "surface_sdf";

type PointCounts = Readonly<Partial<Record<Domain, number>>>;

/** The entry of `aero.Pipeline`. */
export const pipeline: Entry<"pipelines"> = define(pipelineFields, async (options) => {
  const draws = drawsOf(options);
  if (draws.length === 0) {
    throw new ConfigError("there are no points to draw. Name outputs in data_specs, or set num_surface_points.");
  }
  const processors = await Promise.all(options.sample_processors.map((processor) => processor.create()));
  const conditions = Object.keys(options.data_specs.conditioning_dims);
  const stored = { surface: storedFor("surface", draws), volume: storedFor("volume", draws) };
  const paired = { surface: Object.keys(stored.surface), volume: Object.keys(stored.volume) };
  const reads = [...paired.surface, ...paired.volume, ...conditions, ...options.seed === undefined ? [] : ["index"]];
  const { properties, optionalProperties } = propertiesFor(processors, { reads });
  const wallDistance = normalizedZero(options);

  const collateFor = (usual: PointCounts) => async (raw: readonly Sample[], randoms: readonly Random[]) => {
    const samples = await processSamples(processors, raw, randoms);
    const batch = { ...stack(samples, conditions) };
    const streams = eachSample(samples, (sample, at) => streamFor(sample, randoms[at], options.seed));
    for (const draw of draws) {
      const available = eachSample(samples, (sample) => countPoints(sample, stored[draw.domain]));
      const own = streams.map((stream) => stream.fork(draw.name));
      const rows = available.map((count, at) => chooseRows(draw, count, own[at]));
      Object.assign(batch, collateDraw(draw, { samples, rows, streams: own, usual: usual[draw.domain], wallDistance }));
    }
    return batch;
  };
  return {
    properties: [...new Set([...properties, ...options.extra_properties])],
    optionalProperties: optionalProperties.filter((name) => !options.extra_properties.includes(name)),
    collate: collateFor({}),
    denormalize: undoAll(processors),
    adaptTo: (metadata) => ({ collate: collateFor(metadata.point_counts as PointCounts ?? {}) }),
  } satisfies DetailedPipeline;
});

/** The properties that the draws read in one domain, its positions first. */
function storedFor(domain: Domain, draws: readonly Draw[]): Widths {
  const all = draws.filter((draw) => draw.domain === domain).flatMap(({ arrays }) => Object.values(arrays));
  return Object.fromEntries(all.flatMap(Object.entries).filter(([name]) => name !== SURFACE_SDF));
}

/** The value of the feature `surface_sdf`. */
export function normalizedZero({ dataset_statistics }: PipelineOptions): number {
  const [[mean], [std]] = [[dataset_statistics.volume_sdf_mean ?? 0], [dataset_statistics.volume_sdf_std ?? 1]]
    .map((figures) => figures.flat());
  if (!(std > 0)) throw new ConfigError(`must be above 0, found ${std}`, ["dataset_statistics", "volume_sdf_std"]);
  return (0 - mean) / std;
}

function countPoints(sample: Sample, widths: Widths): number {
  const names = Object.keys(widths);
  const count = rowCount(sample, names);
  if (count === 0) throw new EddyError(`${names[0]} has no points`);
  for (const name of names) {
    const { data, shape } = itemOf(sample, name);
    if (data.length === count * widths[name]) continue;
    throw new EddyError(
      `${name} has the shape ${formatShape(shape)}, but data_specs gives it ${widths[name]} channels`,
    );
  }
  return count;
}

function chooseRows({ count, flat }: Draw, available: number, random: Random): Int32Array {
  // Pooling keeps the neighbours with the lowest indices, so a flat cloud in the mesh's order would be lopsided.
  if (count < Infinity || flat) return random.permutation(available, count);
  const rows = new Int32Array(available);
  for (let i = 0; i < available; i++) rows[i] = i;
  return rows;
}

interface Drawn {
  readonly samples: readonly Sample[];
  readonly rows: readonly Int32Array[];
  readonly streams: readonly Random[];
  readonly usual?: number;
  readonly wallDistance: number;
}

function collateDraw({ arrays, count, flat }: Draw, drawn: Drawn): Batch {
  const counts = drawn.rows.map(({ length }) => length);
  const { size, padded } = slotsFor(counts, count, drawn.usual);
  const mask = padded ? maskFor(counts, size) : undefined;
  const batch: Record<string, NdArray> = {};
  for (const [key, widths] of Object.entries(arrays)) {
    const { data, shape } = gather(widths, size, drawn);
    const isFlat = key === flat?.positions;
    batch[key] = { data, shape: isFlat ? [shape[0] * size, shape[2]] : shape };
    if (mask && !isFlat) batch[`${key}_mask`] = mask;
  }
  if (!flat) return batch;
  batch[`${flat.prefix}_batch_idx`] = sampleNumbers(counts, size);
  if (flat.supernodes > 0) batch[`${flat.prefix}_supernode_idx`] = supernodes(flat.supernodes, size, count, drawn);
  return batch;
}

function gather(widths: Widths, size: number, { samples, rows, wallDistance }: Drawn): NdArray {
  const channels = Object.values(widths).reduce((sum, width) => sum + width, 0);
  const data = new Float32Array(samples.length * size * channels);
  for (const [at, sample] of samples.entries()) {
    let start = at * size * channels;
    for (const [name, width] of Object.entries(widths)) {
      if (name !== SURFACE_SDF) copyRows(itemOf(sample, name).data, width, rows[at], data, start, channels);
      else for (let i = 0; i < rows[at].length; i++) data[start + i * channels] = wallDistance;
      start += width;
    }
  }
  return { data, shape: [samples.length, size, channels] };
}

function sampleNumbers(counts: readonly number[], size: number): NdArray<Int32Array> {
  const data = new Int32Array(counts.length * size).fill(-1);
  counts.forEach((count, sample) => data.fill(sample, sample * size, sample * size + count));
  return { data, shape: [data.length] };
}

function supernodes(asked: number, cloudSize: number, cloudCount: number, drawn: Drawn): NdArray<Int32Array> {
  const chosen = drawn.rows.map(({ length }, at) => drawn.streams[at].fork("supernodes").permutation(length, asked));
  const { size } = slotsFor(chosen.map(({ length }) => length), Math.min(asked, cloudCount), drawn.usual);
  const data = new Int32Array(chosen.length * size).fill(-1);
  chosen.forEach((rows, sample) => data.set(rows.map((row) => sample * cloudSize + row), sample * size));
  return { data, shape: [data.length] };
}
