// The figures that normalizers need, from one pass over a dataset.
import { ConfigError, type Configured, configurer, type Dataset, EddyError, formatShape } from "../core/mod.ts";
import { type LoadedConfig, type Log, type NdArray, Random, setUp, suggest } from "../core/mod.ts";
import { column, openDataset, toFloats } from "../plugins/datasets/mod.ts";
import builtins from "../plugins/mod.ts";

/** One channel so far. `squares` is the sum of squared distances from the mean, which stays exact at any offset. */
class Channel {
  count = 0;
  mean = 0;
  squares = 0;
  min = Infinity;
  max = -Infinity;

  add(value: number): void {
    const gap = value - this.mean;
    this.mean += gap / ++this.count;
    this.squares += gap * (value - this.mean);
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
  }

  /** A constant channel gets 1, so that a normalizer can divide by it. */
  get std(): number {
    return this.max > this.min ? Math.sqrt(this.squares / (this.count - 1)) : 1;
  }
}

/** A whole config's dataset `key`, or the one that it trains on; or the config itself, if that is a dataset's. */
export async function datasetOf(
  loaded: LoadedConfig,
  key: string | undefined,
  log: Log,
): Promise<Configured<"datasets">> {
  if (!("datasets" in loaded.value) && key === undefined) {
    if (loaded.problems.length > 0) throw new ConfigError(loaded.problems);
    return (await configurer(builtins, log)).configure("datasets", loaded.value);
  }
  const { datasets } = (await setUp(loaded, builtins, log)).config;
  if (key === undefined) return datasets.train ?? Object.values(datasets)[0];
  if (Object.hasOwn(datasets, key)) return datasets[key];
  throw new ConfigError(`"${key}" is not one of the datasets. ${suggest(key, Object.keys(datasets))}`);
}

/** The properties that a run would load. */
async function chosenProperties({ options }: Configured<"datasets">, raw: Dataset): Promise<string[]> {
  const read = (await options.pipeline?.create())?.properties;
  return Object.keys(raw.getters).filter((name) =>
    name !== "index" && (options.included_properties?.includes(name) ?? true) &&
    !options.excluded_properties.includes(name) && (read?.includes(name) ?? true)
  );
}

async function gather(raw: Dataset, indices: readonly number[], names: readonly string[], options: StatisticsOptions) {
  const tallies = new Map<string, Channel[]>();
  function tally(key: string, { data, shape }: NdArray, sample: string, map = (x: number) => x): void {
    const width = shape.at(-1) ?? 1;
    const channels = tallies.get(key) ?? Array.from({ length: width }, () => new Channel());
    if (channels.length !== width) {
      throw new EddyError(`${sample}: expected ${channels.length} channels in ${key}, found ${formatShape(shape)}`);
    }
    for (let i = 0; i < data.length; i++) channels[i % width].add(map(data[i]));
    if (data.length > 0) tallies.set(key, channels);
    if (channels.some(({ mean }) => !Number.isFinite(mean))) {
      throw new EddyError(`${sample}: ${key} holds NaN or infinity. Mend the sample or leave it out.`);
    }
  }
  for (const [done, index] of indices.entries()) {
    options.log.status(`${done}/${indices.length} samples`);
    const [reading, sample] = [{ ctx: {}, random: Random.of("statistics", index) }, raw.describe?.(index)];
    for (const name of names) {
      const value = await raw.getters[name](index, reading);
      if (typeof value === "string") continue;
      const values = toFloats(value, name);
      if (values.shape.length > 2) {
        options.log.warn(`${name} is left out: it has more axes than rows and channels.`);
        continue;
      }
      tally(name, values, sample ?? `sample ${index}`);
      if (!options.logscale || name.endsWith("_position")) continue;
      tally(`${name}_logscale`, values, sample ?? `sample ${index}`, (x) => Math.sign(x) * Math.log1p(Math.abs(x)));
    }
  }
  options.log.status("");
  return tallies;
}

function figuresOf(tallies: ReadonlyMap<string, readonly Channel[]>): Record<string, number[]> {
  const axes = [...tallies].flatMap(([name, channels]) => name.endsWith("_position") ? channels : []);
  const figures: Record<string, number[]> = axes.length === 0 ? {} : {
    raw_pos_min: [Math.min(...axes.map(({ min }) => min))],
    raw_pos_max: [Math.max(...axes.map(({ max }) => max))],
  };
  for (const [name, channels] of tallies) {
    const wanted = name.endsWith("_position") ? ["min", "max"] as const : ["mean", "std"] as const;
    for (const figure of wanted) {
      figures[`${name.replace(/_position$/, "_domain")}_${figure}`] = channels.map((channel) => channel[figure]);
    }
  }
  return figures;
}

/** What `statistics` computes, and where it reports. */
export interface StatisticsOptions {
  /** Adds the figures of sign(x) · ln(1 + |x|). */
  readonly logscale: boolean;
  readonly log: Log;
}

/**
 * Bounds of the positions, and each other channel's mean and deviation, under the names of `dataset_statistics`.
 * As for a normalizer without figures, each sample that the wrappers leave counts once, with its raw values.
 */
export async function statistics(
  configured: Configured<"datasets">,
  options: StatisticsOptions,
): Promise<Record<string, number[]>> {
  const raw = await configured.create();
  const wrapped = await openDataset({
    ...configured,
    options: { wrappers: configured.options.wrappers, normalizers: {}, excluded_properties: [] },
    create: () => Promise.resolve(raw),
  });
  try {
    const indices = [...new Set(await column<number>(wrapped, "index"))];
    const tallies = await gather(raw, indices, await chosenProperties(configured, raw), options);
    if (tallies.size === 0) throw configured.error("has no numbers to compute statistics from");
    return figuresOf(tallies);
  } finally {
    await wrapped.close?.();
  }
}
