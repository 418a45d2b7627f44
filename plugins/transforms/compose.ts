// Transforms in a row, and the random streams that they draw from.
import {
  type Configured,
  define,
  described,
  EddyError,
  type Entry,
  integer,
  kindOf,
  Random,
  v,
} from "../../core/mod.ts";
import type { KindSlot, Reading, Transform } from "../../core/mod.ts";
import { rendered } from "./picture.ts";

interface SampleReading extends Reading {
  /** A stream that depends on the sample's index and the transform's place, but not on the epoch. */
  readonly fixed?: Random;
}

/** The reading to hand to a transform, so that one with a `seed` knows its sample. Views get unrelated draws. */
export function readingFor({ ctx, random }: Reading, index: number, view = 0): Reading {
  const reading: SampleReading = { ctx, random: random.fork(view), fixed: Random.of(index, view) };
  return reading;
}

/** The reading of one of several parts of a transform. */
export function branch({ ctx, random, fixed }: SampleReading, part: number): SampleReading {
  return { ctx, random: random.fork(part), fixed: fixed?.fork(part) };
}

function seeded(reading: SampleReading, seed: number | undefined): SampleReading {
  if (seed === undefined) return reading;
  if (reading.fixed) return { ...reading, random: reading.fixed.fork("seed", seed) };
  throw new EddyError("a transform with a seed must know its sample's index. Run it in wrappers.Transform.");
}

/** The field `seed` of a random transform. */
export const seedField: v.OptionalSchema<v.GenericSchema<number>> = described(
  "Makes the draws depend on the sample's index alone, so that every epoch gets the same.",
  v.optional(integer(0)),
);

const steps = new WeakMap<Transform, Transform>();

/**
 * A transform from a step that takes and may return a `Picture`. Among its like the picture is passed on as it is, so
 * that their work is fused. The step's `reading.random` is its own to draw from.
 */
export function fusing(step: Transform, seed?: number): Transform {
  const own: Transform = (value, reading) => step(value, branch(seeded(reading, seed), 0));
  const transform: Transform = async (value, reading) => rendered(await own(value, reading));
  steps.set(transform, own);
  return transform;
}

/** The same transform, but it may return a `Picture`. */
export function stepOf(transform: Transform): Transform {
  return steps.get(transform) ?? (async (value, reading) => transform(await rendered(value), reading));
}

/** One item, or a list of them. */
export type OneOrList<Item> = Item | Item[];

/** A field that holds one transform or a list of them. */
export function transformField(): v.GenericSchema<
  OneOrList<KindSlot<"transforms">>,
  OneOrList<Configured<"transforms">>
> {
  return v.union([v.array(kindOf("transforms")), kindOf("transforms")]);
}

/** Builds what a `transformField` holds into one transform. It decodes an encoded image, even if the list is empty. */
export async function createTransform(field: OneOrList<Configured<"transforms">>, seed?: number): Promise<Transform> {
  const chain: Transform[] = [];
  for (const configured of [field].flat()) chain.push(stepOf(await configured.create()));
  return fusing(async (value, reading) => {
    for (const [at, step] of chain.entries()) value = await step(value, branch(reading, at));
    return value;
  }, seed);
}

/** The entry of `transforms.Compose`. */
export const compose: Entry<"transforms"> = define(
  described(
    "Transforms one after another.",
    v.strictObject({ transforms: v.array(kindOf("transforms")), seed: seedField }),
  ),
  ({ transforms, seed }) => createTransform(transforms, seed),
);
