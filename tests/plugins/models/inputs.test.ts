import { describe, expect, test } from "bun:test";
import { ndarray, ShapeError } from "../../../core/mod.ts";
import { batchFor, cloud, CONFIGS, stacked } from "./cases.ts";
import { BOTH, modelOf, shapesOf, SURFACE, traced, VOLUME } from "./support.ts";

describe.each(Object.keys(CONFIGS))("%s", (name) => {
  test.each([
    ["surface", SURFACE, "surface_pressure", [2, 7, 1]],
    ["volume", VOLUME, "volume_velocity", [2, 9, 3]],
  ])("works on a %s alone", async (domain, data_specs, field, shape) => {
    const model = await modelOf({ ...CONFIGS[name], data_specs });
    const shapes = shapesOf(model, batchFor(name, { domains: [domain] }));
    expect(shapes[field]).toEqual(shape);
    const other = domain === "surface" ? "volume" : "surface";
    expect([...Object.keys(shapes), ...model.parameters.keys()].filter((key) => key.includes(other))).toEqual([]);
  });

  test("names each input that is missing, those it got, and where it comes from", async () => {
    const [model, batch] = [await modelOf(CONFIGS[name]), batchFor(name)];
    const needed = Object.keys(batch).filter((key) => !key.startsWith("query_") && key !== "surface_query_position");
    for (const key of needed) {
      const { [key]: _, ...rest } = batch;
      expect(() => traced(model, rest)).toThrow(ShapeError);
      expect(() => traced(model, rest)).toThrow(`needs the input ${key}, but got ${Object.keys(rest).join(", ")}`);
      expect(() => traced(model, rest)).toThrow(/the pipeline's num_\w+.*forward_properties/);
    }
  });
});

test("features of another width than data_specs states are refused", async () => {
  const data_specs = { ...SURFACE, use_physics_features: true, surface_feature_dim: { surface_normals: 3, area: 1 } };
  const model = await modelOf({ ...CONFIGS.transolver, data_specs });
  expect(() => traced(model, { ...batchFor("transolver"), ...stacked("surface_features", 7) })).toThrow(
    /input surface_features: expected shape \[2, 7, 4\], found \[2, 7, 3\].*data_specs.surface_feature_dim/,
  );
});

test("a flat cloud given to a model without supernodes is refused", async () => {
  const model = await modelOf(CONFIGS.transolver);
  expect(() => traced(model, batchFor("upt"))).toThrow(/\[batch, points, 3\], found \[14, 3\].*without supernodes/);
});

test("UPT without queries asks for them when the samples differ in size", async () => {
  const model = await modelOf({ ...CONFIGS.upt, data_specs: SURFACE });
  const batch = cloud("surface_position", "surface_position");
  batch.surface_position_batch_idx.data[6] = 1;
  expect(() => traced(model, batch)).toThrow("num_surface_queries");
});

test("UPT asks for queries that the batch has but that it is not handed", async () => {
  const [model, batch] = [await modelOf(CONFIGS.upt), batchFor("upt")];
  const forward = ({ surface_query_position: _, ...handed }) => model.forward(handed);
  expect(() => traced({ ...model, forward }, batch)).toThrow("needs the input surface_query_position");
});

test("supernodes that are not shared out evenly and in order are refused", async () => {
  const model = await modelOf(CONFIGS.upt);
  for (const rows of [[0, 1, 2, 3, 7, 8], [0, 1, 7], [7, 0]]) {
    const batch = { ...batchFor("upt"), surface_position_supernode_idx: ndarray(Int32Array.from(rows)) };
    expect(() => model.prepare(batch)).toThrow("expected as many for each of the 2 samples");
  }
});

test("the neighbour table's shape does not depend on where the points lie", async () => {
  for (const [fields, slots] of [[{ radius: 1e-3 }, 32], [{ radius: 1e3, max_degree: 5 }, 5], [{ k: 9 }, 9]]) {
    const model = await modelOf({ ...CONFIGS.upt, supernode_pooling_config: fields });
    expect(model.prepare(batchFor("upt")).surface_position_neighbour_idx.shape).toEqual([2, 3, slots]);
  }
});

test("AB-UPT without a perceiver block needs no geometry", async () => {
  const model = await modelOf({ ...CONFIGS.ab_upt, physics_blocks: ["joint"], data_specs: BOTH });
  const batch = { ...stacked("surface_anchor_position", 7), ...stacked("volume_anchor_position", 9) };
  expect(shapesOf(model, batch)).toEqual({ surface_pressure: [2, 7, 1], volume_velocity: [2, 9, 3] });
});
