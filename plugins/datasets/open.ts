// A dataset with the fields that all datasets have applied around it: normalizers, wrappers, the choice of properties.
import type { Configured, Dataset, Getter, Normalizer } from "../../core/mod.ts";
import { derive, mapGetters, rootOf, withIndex } from "./derive.ts";
import { type ChainBuilder, fittedChains, statedChains } from "./fitting.ts";
import { noSuchProperty } from "./properties.ts";
import { toFloats } from "./values.ts";

/** A dataset as its config describes it. */
export interface OpenDataset extends Dataset {
  /** The normalizers of a property, in order. They are built on first use, so unused properties are never read. */
  normalizersOf(name: string): Promise<readonly Normalizer[]>;
}

/** How a dataset is used. */
export interface DatasetUse {
  /** For a dataset that is not trained on: the one that is, from which normalizers compute missing figures. */
  readonly trainingSet?: OpenDataset;
  /** The properties that will be read; all by default. */
  readonly properties?: readonly string[];
}

const builders = new WeakMap<OpenDataset, ChainBuilder>();

/** Builds a dataset from its config, with its normalizers, wrappers and included or excluded properties. */
export function openDataset(configured: Configured<"datasets">, use: DatasetUse = {}): Promise<OpenDataset> {
  return open(configured, use.trainingSet && builders.get(use.trainingSet), use.properties);
}

/** Builds a dataset that is a part of another, and so does not know the training set. */
export function openPart(configured: Configured<"datasets">): Promise<OpenDataset> {
  return open(configured, statedChains);
}

async function open(configured: Configured<"datasets">, given?: ChainBuilder, used?: readonly string[]) {
  const { normalizers, wrappers } = configured.options;
  const root = await configured.create();
  const raw = derive(root, { getters: { ...root.getters, index: (index) => index } });
  let dataset = raw;
  const isRead = (name: string) => isChosen(name, configured) && (used?.includes(name) ?? true);
  const chains = Object.fromEntries(Object.entries(normalizers).filter(([name]) => isRead(name)));
  const build = given ?? fittedChains({ raw, chains, wrapped: () => dataset });

  const built = new Map<string, Promise<readonly Normalizer[]>>();
  function normalizersOf(name: string): Promise<readonly Normalizer[]> {
    if (!Object.hasOwn(normalizers, name)) return Promise.resolve([]);
    if (!built.has(name)) built.set(name, build(name, normalizers[name]));
    return built.get(name)!;
  }
  const use = { training: given === undefined };
  const normalized = (get: Getter, name: string): Getter => async (index, reading) => {
    let values = toFloats(await get(index, reading), name);
    for (const normalizer of await normalizersOf(name)) values = normalizer.normalize(values, use);
    return values;
  };

  try {
    for (const [name, [first]] of Object.entries(normalizers)) {
      if (!Object.hasOwn(raw.getters, name)) throw first.error(noSuchProperty(name, Object.keys(root.getters)));
    }
    dataset = mapGetters(raw, (get, name) => Object.hasOwn(normalizers, name) ? normalized(get, name) : get);
    for (const wrapper of wrappers) dataset = passOn(dataset, await wrapper.create({ dataset }));
    const opened = { ...derive(dataset, { getters: chosenGetters(dataset, raw, configured) }), normalizersOf };
    builders.set(opened, build);
    return opened;
  } catch (error) {
    await dataset.close?.();
    throw error;
  }
}

/** Fills in what a wrapper left out. */
function passOn(inner: Dataset, outer: Dataset): Dataset {
  return withIndex(derive(outer, {
    root: outer.root ?? rootOf(inner),
    metadata: outer.metadata ?? inner.metadata,
    close: outer.close?.bind(outer) ?? inner.close,
  }));
}

function isChosen(name: string, { options }: Configured<"datasets">): boolean {
  return (options.included_properties?.includes(name) ?? true) && !options.excluded_properties.includes(name);
}

/** The choice comes after the wrappers, so that one can filter by a property that is not loaded. */
function chosenGetters(dataset: Dataset, raw: Dataset, configured: Configured<"datasets">): Dataset["getters"] {
  const { included_properties: included, excluded_properties: excluded } = configured.options;
  const names = Object.keys(dataset.getters);
  for (const [at, name] of included?.entries() ?? []) {
    if (!names.includes(name)) throw configured.error(noSuchProperty(name, names), ["included_properties", at]);
  }
  const isAdded = (name: string) => !Object.hasOwn(raw.getters, name) && !excluded.includes(name);
  const chosen = names.filter((name) => isChosen(name, configured) || isAdded(name));
  if (chosen.length === 0) {
    const field = included ? "included_properties" : "excluded_properties";
    throw configured.error(`leaves no property to load. The dataset has ${names.join(", ")}.`, [field]);
  }
  return Object.fromEntries(chosen.map((name) => [name, dataset.getters[name]]));
}
