// The datasets that the reference vectors were made on.
import * as v from "valibot";
import { define, definePlugin } from "../../../core/mod.ts";
import { concatenate, fromArrays } from "../../../plugins/datasets/mod.ts";

function numbered(classes, first, metadata) {
  const x = (index, { ctx }) => (ctx.double = 2 * (first + index), first + index);
  return { length: classes.length, getters: { x, class: fromArrays({ classes }).getters.classes }, metadata };
}

export default definePlugin({
  name: "oracle",
  datasets: {
    Root: define(
      v.strictObject({ classes: v.array(v.number()), metadata: v.any() }),
      ({ classes, metadata }) => numbered(classes, 0, metadata),
    ),
  },
  wrappers: {
    Concat: define(
      v.strictObject({ sizes: v.array(v.number()) }),
      ({ sizes }, { dataset }) =>
        concatenate([dataset, ...sizes.map((size, at) => numbered(Array(size).fill(0), 1000 * (at + 1)))]),
    ),
  },
});
