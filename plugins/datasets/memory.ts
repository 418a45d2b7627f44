import * as v from "valibot";
import {
  type ArrayData,
  ConfigError,
  type Dataset,
  define,
  described,
  EddyError,
  type Entry,
  type Getter,
  isNdArray,
  type NdArray,
  sizeOf,
} from "../../core/mod.ts";
import { toArray } from "./values.ts";

/** One property of all samples: a list of values, or an array whose first axis is the samples. */
export type Column = ArrayLike<unknown> | NdArray;

/** The type of one sample's value in a column. */
export type ValueOf<Values> = Values extends NdArray<infer Data extends ArrayData> ? NdArray<Data>
  : Values extends ArrayLike<infer Value> ? Value
  : never;

/** A dataset over values in memory. The rows of an `NdArray` are views of it, not copies. */
export function fromArrays<Columns extends Readonly<Record<string, Column>>>(
  columns: Columns,
  metadata?: Dataset["metadata"],
): Dataset<{ [Name in keyof Columns]: ValueOf<Columns[Name]> }> {
  const entries = Object.entries(columns);
  if (entries.length === 0) throw new ConfigError("a dataset needs at least one property");
  const lengths = entries.map(([, values]) => isNdArray(values) ? values.shape[0] : values.length);
  if (lengths.some((length) => length !== lengths[0] || length === undefined)) {
    const found = entries.map(([name], at) => `${lengths[at] ?? "no list"} for ${name}`).join(", ");
    throw new ConfigError(`all properties need the same number of samples, found ${found}`);
  }
  const getters = Object.fromEntries(entries.map(([name, values]) => [name, getterOf(values)]));
  return { length: lengths[0], getters: getters as never, metadata };
}

function getterOf(values: Column): Getter {
  if (!isNdArray(values)) return (index) => values[index];
  const shape = values.shape.slice(1);
  const size = sizeOf(shape);
  return (index) => ({ data: values.data.subarray(index * size, (index + 1) * size), shape });
}

/** The entry of `datasets.Memory`. */
export const memory: Entry<"datasets"> = define(
  described(
    "Samples that are written in the config.",
    v.strictObject({
      properties: described(
        "For each property, a list with each sample's number or nested list of numbers.",
        v.record(v.string(), v.array(v.unknown())),
      ),
      metadata: described("Facts about the set, such as `class_names`.", v.optional(v.record(v.string(), v.unknown()))),
    }),
  ),
  ({ properties, metadata }) => {
    const parse = (name: string) => (value: unknown, at: number) => {
      try {
        return typeof value === "number" ? value : toArray(value, "the value");
      } catch (error) {
        throw error instanceof EddyError ? new ConfigError(error.message, ["properties", name, at]) : error;
      }
    };
    const columns = Object.entries(properties).map(([name, values]) => [name, values.map(parse(name))]);
    return fromArrays<Record<string, unknown[]>>(Object.fromEntries(columns), metadata);
  },
);
