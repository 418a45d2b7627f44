// Reading the properties of a dataset.
import { ConfigError, type Dataset, type Getter, Random, type Reading, suggest } from "../../core/mod.ts";

/** The getter of one property. For an unknown name it throws a `ConfigError` about `field` that offers the nearest. */
export function property<Value = unknown>(dataset: Dataset, name: string, field?: string): Getter<Value> {
  if (Object.hasOwn(dataset.getters, name)) return dataset.getters[name] as Getter<Value>;
  throw new ConfigError(noSuchProperty(name, Object.keys(dataset.getters)), field === undefined ? [] : [field]);
}

/** The words for a property that a dataset lacks. */
export function noSuchProperty(name: string, known: Iterable<string>): string {
  return `the dataset has no property "${name}". ${suggest(name, known)}`;
}

/** A reading outside any epoch, for a look at a sample while a run is being set up. */
export function fixedReading(index: number): Reading {
  return { ctx: {}, random: Random.of("fixed reading", index) };
}

/** One property of all samples, such as their labels. */
export async function column<Value = unknown>(dataset: Dataset, name: string, field?: string): Promise<Value[]> {
  const get = property<Value>(dataset, name, field);
  const values = new Array<Value>(dataset.length);
  for (let index = 0; index < dataset.length; index++) values[index] = await get(index, fixedReading(index));
  return values;
}

/** For a file that several getters need: `load` runs once for a sample in one reading, however often it is asked. */
export function oncePerReading<Value>(
  load: (index: number, reading: Reading) => Value,
): (index: number, reading: Reading) => Value {
  const loaded = new WeakMap<Reading["ctx"], Map<number, Value>>();
  return (index, reading) => {
    const values = loaded.get(reading.ctx) ?? new Map<number, Value>();
    if (!values.has(index)) loaded.set(reading.ctx, values.set(index, load(index, reading)));
    return values.get(index)!;
  };
}
