// Reading a dataset by hand: records, modes, slices and iteration.
import { ConfigError, type Dataset, type Getter, Random, type Reading, suggest } from "../../core/mod.ts";
import { resolveIndex, withIndex } from "./derive.ts";
import { property } from "./properties.ts";

/** The samples of a dataset in one form. Indices may count from the end. */
export interface Reader<Item> extends AsyncIterable<Item> {
  /** The number of samples. */
  readonly length: number;
  /** One sample. */
  get(index: number): Promise<Item>;
  /** Several samples, in the order given. */
  get(indices: readonly number[]): Promise<Item[]>;
  /** As Python's `[start:end:step]`. */
  slice(start?: number, end?: number, step?: number): Promise<Item[]>;
}

/** What a reader's random draws depend on, beside the index, and whether it gives `[item, ctx]`. */
export interface ReaderOptions<WithCtx extends boolean = boolean> {
  /** 0 by default. */
  readonly seed?: number;
  /** 0 by default. */
  readonly epoch?: number;
  /** False by default. */
  readonly returnCtx?: WithCtx;
}

/** The values of a dataset's properties by name. */
export type PropertiesOf<Source extends Dataset> = {
  [Name in keyof Source["getters"]]: Awaited<ReturnType<Source["getters"][Name]>>;
};

/** The types of the words of a mode. */
export type ModeValues<Properties, Mode extends string> = Mode extends `${infer Word} ${infer Rest}`
  ? [...ModeValues<Properties, Word>, ...ModeValues<Properties, Rest>]
  : Mode extends "" ? []
  : Mode extends "index" ? [number]
  : Mode extends `ctx.${string}` ? [unknown]
  : Mode extends keyof Properties ? [Properties[Mode]]
  : [never];

/** What a mode gives: a tuple, or the bare value for one word. */
export type ModeItem<Properties, Mode extends string> = string extends Mode ? unknown
  : ModeValues<Properties, Mode> extends [infer Only] ? Only
  : ModeValues<Properties, Mode>;

/** An item, with the notes of its reading if they were asked for. */
export type Returned<Item, WithCtx extends boolean> = WithCtx extends true ? [Item, Record<string, unknown>] : Item;

/** Reads records of all properties. Their `index` is that of the innermost dataset. */
export function records<Source extends Dataset, WithCtx extends boolean = false>(
  dataset: Source,
  options: ReaderOptions<WithCtx> = {},
): Reader<Returned<PropertiesOf<Source> & { index: number }, WithCtx>> {
  // A dataset that came from a config has an index already, unless that was excluded.
  const { getters } = "normalizersOf" in dataset ? dataset : withIndex(dataset);
  const names = Object.keys(getters);
  const asRecord = (values: unknown[]) => Object.fromEntries(names.map((name, at) => [name, values[at]]));
  return reader(dataset.length, Object.values(getters), asRecord, options);
}

/**
 * Reads what a mode such as `"x class"` names, in its order, and nothing else. Beside properties it knows `index`, the
 * position that was asked for, and `ctx.KEY`, a note that an earlier getter left.
 */
export function withMode<Source extends Dataset, Mode extends string, WithCtx extends boolean = false>(
  dataset: Source,
  mode: Mode,
  options: ReaderOptions<WithCtx> = {},
): Reader<Returned<ModeItem<PropertiesOf<Source>, Mode>, WithCtx>> {
  const getters = mode.trim().split(/\s+/).map((word): Getter => {
    if (word === "index") return (index) => index;
    return word.startsWith("ctx.") ? (_, reading) => note(word.slice(4), reading) : property(dataset, word);
  });
  return reader(dataset.length, getters, (values) => values.length === 1 ? values[0] : values, options);
}

function note(key: string, { ctx }: Reading): unknown {
  if (Object.hasOwn(ctx, key)) return ctx[key];
  throw new ConfigError(`no getter before ctx.${key} in the mode left that note. ${suggest(key, Object.keys(ctx))}`);
}

function reader<Item>(
  length: number,
  getters: readonly Getter[],
  shape: (values: unknown[]) => unknown,
  { seed = 0, epoch = 0, returnCtx = false }: ReaderOptions,
): Reader<Item> {
  async function one(asked: number): Promise<Item> {
    const index = resolveIndex(asked, length);
    const reading = { ctx: {}, random: Random.of(seed, "reader", epoch, index) };
    const values = [];
    for (const get of getters) values.push(await get(index, reading));
    return (returnCtx ? [shape(values), reading.ctx] : shape(values)) as Item;
  }
  async function many(indices: Iterable<number>): Promise<Item[]> {
    const items = [];
    for (const index of indices) items.push(await one(index));
    return items;
  }
  return {
    length,
    get: ((at: number | readonly number[]) => typeof at === "object" ? many(at) : one(at)) as Reader<Item>["get"],
    slice: (start, end, step = 1) => many(sliceIndices(length, start, end, step)),
    async *[Symbol.asyncIterator]() {
      for (let index = 0; index < length; index++) yield await one(index);
    },
  };
}

function* sliceIndices(length: number, start: number | undefined, end: number | undefined, step: number) {
  if (!Number.isInteger(step) || step === 0) {
    throw new ConfigError(`the step of a slice must be a whole number other than 0, found ${step}`);
  }
  const [least, most] = step > 0 ? [0, length] : [-1, length - 1];
  const clamp = (bound: number) => Math.min(most, Math.max(least, bound < 0 ? bound + length : bound));
  const first = start === undefined ? (step > 0 ? least : most) : clamp(start);
  const stop = end === undefined ? (step > 0 ? most : least) : clamp(end);
  for (let index = first; (stop - index) * step > 0; index += step) yield index;
}
