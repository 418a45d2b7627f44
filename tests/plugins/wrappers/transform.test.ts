import { expect, test } from "bun:test";
import { fromArrays } from "../../../plugins/datasets/mod.ts";
import { flatImages, readAll, wrap } from "./support.ts";

const SHIFT = { kind: "transforms.RandomAffine", translate: 0.2 };
const distinct = (values) => new Set(values.map((value) => JSON.stringify(value))).size;

async function shifts(wrappers, options) {
  const samples = await readAll(await wrap(flatImages(4), ...wrappers), "x ctx.random_affine", options);
  return samples.map(([, shift]) => shift);
}

test("samples, epochs and the passes of a repeat each get other draws", async () => {
  const wrappers = [{ kind: "Transform", transform: SHIFT }, { kind: "Repeat", repetitions: 3 }];
  expect(distinct([...await shifts(wrappers), ...await shifts(wrappers, { epoch: 1 })])).toBe(24);
});

test.each([
  ["transform", { transform: { ...SHIFT, seed: 1 } }],
  ["wrapper", { transform: SHIFT, seed: 1 }],
  ["composition", { transform: { kind: "transforms.Compose", transforms: [SHIFT], seed: 1 } }],
])("a seed on the %s makes the draws depend on the index alone", async (_, fields) => {
  const wrappers = [{ kind: "Transform", ...fields }];
  const first = await shifts(wrappers);
  expect(distinct(first)).toBe(4);
  expect(await shifts(wrappers, { epoch: 3, seed: 9 })).toEqual(first);
});

test.each([
  ["in a list", (flip) => [{ kind: "Transform", transform: [flip, flip] }]],
  ["with one seed", (flip) => [{ kind: "Transform", transform: [{ ...flip, seed: 1 }, { ...flip, seed: 1 }] }]],
  ["in two wrappers", (flip) => [{ kind: "Transform", transform: flip }, { kind: "Transform", transform: flip }]],
])("two flips %s do not always cancel", async (_, wrappersOf) => {
  const source = fromArrays({ x: Array(20).fill([[[0, 1]]]) });
  const dataset = await wrap(source, ...wrappersOf({ kind: "transforms.RandomHorizontalFlip" }));
  expect(distinct(await readAll(dataset, "x"))).toBe(2);
});

test.each([null, 5])(
  "with the seed %p, views load their sample once and have draws and notes of their own",
  async (seed) => {
    let loads = 0;
    const source = flatImages(2);
    const counting = { length: 2, getters: { x: (index) => (loads++, source.getters.x(index)) } };
    const configs = [
      { n_views: 2, transform: SHIFT },
      { transform: [SHIFT, { kind: "transforms.Resize", size: 3 }] },
      {},
    ];
    const [, [views, ctx]] = await readAll(await wrap(counting, { kind: "MultiView", configs, seed }), "x", {
      returnCtx: true,
    });
    expect(loads).toBe(2);
    expect(views.map(({ shape }) => shape)).toEqual([[2, 6, 8], [2, 6, 8], [2, 3, 4], [2, 6, 8]]);
    expect(Object.keys(ctx)).toEqual(["view0", "view1", "view2", "view3"]);
    expect(distinct(Object.values(ctx))).toBe(4);
  },
);
