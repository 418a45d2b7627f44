// Wrappers that run transforms on one property.
import * as v from "valibot";
import { define, described, type Entry, type Getter, integer, text, type Transform } from "../../core/mod.ts";
import { derive, property as getterOf } from "../datasets/mod.ts";
import { createTransform, readingFor, seedField, transformField } from "../transforms/mod.ts";
import type { WrapperContext } from "./labels.ts";
import { beneath } from "./streams.ts";

const propertyField = described("The property to transform.", v.optional(text(), "x"));

function replacing({ dataset }: WrapperContext, name: string, change: (get: Getter) => Getter) {
  const inner = beneath(dataset);
  return derive(inner, { getters: { ...inner.getters, [name]: change(getterOf(inner, name, "property")) } });
}

/** The entry of `wrappers.Transform`. */
export const transform: Entry<"wrappers"> = define(
  described(
    "Runs a transform, or a list of them, on one property.",
    v.strictObject({ transform: transformField(), property: propertyField, seed: seedField }),
  ),
  async (options, context) => {
    const apply = await createTransform(options.transform, options.seed);
    return replacing(
      context,
      options.property,
      (get) => async (index, reading) => apply(await get(index, reading), readingFor(reading, index)),
    );
  },
);

/** The entry of `wrappers.MultiView`. */
export const multiView: Entry<"wrappers"> = define(
  described(
    "Loads a property once and makes a list of views of it. View i leaves its notes in `ctx.view<i>`.",
    v.strictObject({
      configs: v.pipe(
        v.array(v.strictObject({ n_views: v.optional(integer(), 1), transform: v.optional(transformField()) })),
        v.nonEmpty("must not be empty"),
      ),
      property: propertyField,
      seed: seedField,
    }),
  ),
  async ({ configs, property, seed }, context) => {
    const decode = await createTransform([]), transforms: Transform[] = [];
    for (const { n_views, transform = [] } of configs) {
      transforms.push(...new Array<Transform>(n_views).fill(await createTransform(transform, seed)));
    }
    return replacing(context, property, (get) => async (index, reading) => {
      const value = await decode(await get(index, reading), reading), views = [];
      for (const [view, apply] of transforms.entries()) {
        const ctx = reading.ctx[`view${view}`] = {};
        views.push(await apply(value, readingFor({ ctx, random: reading.random }, index, view)));
      }
      return views;
    });
  },
);
