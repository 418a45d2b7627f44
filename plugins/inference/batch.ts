// From the properties of one sample to a model's inputs, laid out as its pipeline does in training.
import { type Batch, EddyError, formatShape, type NdArray, Random } from "../../core/mod.ts";
import type { InputLayout, PointSet } from "../aero/mod.ts";
import type { Widths } from "../geometry/mod.ts";
import { copyRows } from "../pipeline/mod.ts";

/** Properties by name: `[rows, width]`, and for a condition `[1, width]`. */
export type Properties = Readonly<Record<string, NdArray<Float32Array>>>;

/** The rows that make up a set in one pass. */
export interface Pick {
  readonly set: PointSet;
  readonly rows: Int32Array;
  /** Positions among `rows`. By default as many as the pipeline draws. */
  readonly supernodes?: Int32Array;
}

/** The properties that sets read, with their widths. */
export function propertiesOf(sets: readonly PointSet[]): Widths {
  return Object.assign({}, ...sets.flatMap(({ arrays }) => Object.values(arrays)));
}

/** The properties that have to come from outside the layout, with their widths. */
export function variableProperties({ sets, conditions, constants }: InputLayout): Widths {
  const all = Object.entries({ ...propertiesOf(sets), ...conditions });
  return Object.fromEntries(all.filter(([name]) => !Object.hasOwn(constants, name)));
}

/** Whether the array `key` of a set has no batch axis. */
export function isFlat({ flat, name }: PointSet, key: string): boolean {
  return flat !== undefined && key === `${name}_position`;
}

/** Throws unless a property has `rows` rows of `width` channels. */
export function checkShape(name: string, values: NdArray | undefined, rows: number, width: number): NdArray {
  if (!values) throw new EddyError(`the model needs ${name}, which neither the mesh nor a sample processor gives`);
  if (values.data.length === rows * width) return values;
  throw new EddyError(`the model needs ${name} as ${formatShape([rows, width])}, found ${formatShape(values.shape)}`);
}

function arraysOf({ set, rows, supernodes }: Pick, sample: Properties, { constants }: InputLayout): Batch {
  const batch: Record<string, NdArray> = {};
  const [available] = sample[`${set.domain}_position`].shape;
  for (const [key, widths] of Object.entries(set.arrays)) {
    const channels = Object.values(widths).reduce((sum, width) => sum + width, 0);
    const data = new Float32Array(rows.length * channels);
    let start = 0;
    for (const [name, width] of Object.entries(widths)) {
      if (Object.hasOwn(constants, name)) rows.forEach((_, at) => data[start + at * channels] = constants[name]);
      else copyRows(checkShape(name, sample[name], available, width).data, width, rows, data, start, channels);
      start += width;
    }
    batch[key] = { data, shape: [...isFlat(set, key) ? [] : [1], rows.length, channels] };
  }
  if (!set.flat) return batch;
  batch[`${set.flat.prefix}_batch_idx`] = { data: new Int32Array(rows.length), shape: [rows.length] };
  if (set.flat.supernodes === 0) return batch;
  const data = supernodes ?? Random.of("supernodes").permutation(rows.length, set.flat.supernodes);
  return { ...batch, [`${set.flat.prefix}_supernode_idx`]: { data, shape: [data.length] } };
}

/** A batch of one sample, before the model's `prepare`. */
export function batchOf(layout: InputLayout, sample: Properties, picks: readonly Pick[]): Batch {
  const conditions = Object.entries(layout.conditions).map(([name, width]) => {
    const { data, shape } = checkShape(name, sample[name], 1, width);
    return [name, { data, shape: [1, ...shape] }];
  });
  return Object.assign(Object.fromEntries(conditions), ...picks.map((pick) => arraysOf(pick, sample, layout)));
}

/** 0, 1, 2, … */
export function countTo(length: number): Int32Array {
  return new Int32Array(length).map((_, at) => at);
}

/** Made-up values from 0 to 1 for these properties, for tracing. All but the conditions have `rows` rows. */
export function madeUp(widths: Widths, { conditions }: InputLayout, rows: number): Properties {
  const random = Random.of("made up");
  return Object.fromEntries(
    Object.entries(widths).map(([name, width]) => {
      const shape = [Object.hasOwn(conditions, name) ? 1 : rows, width];
      return [name, { data: new Float32Array(shape[0] * width).map(() => random.uniform()), shape }];
    }),
  );
}
