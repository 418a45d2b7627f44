import { describe, expect } from "bun:test";
import { ndarray } from "../../../core/mod.ts";
import { batchFor, cloud, CONFIGS, COUNTS, stacked } from "./cases.ts";
import { BOTH, compute, distance, largest, modelOf, onCpu, onEachBackend, strongWeights, values } from "./support.ts";

async function outputsOf(backend, config, batch, options = {}) {
  const model = await modelOf(config);
  return compute(backend, model, batch, { weights: strongWeights(model), ...options });
}

/** The first `count` points of each sample of `[2, points, width]`. */
function firstPoints({ data, shape: [, points, width] }, count) {
  return ndarray(data.filter((_, i) => Math.floor(i / width) % points < count), [2, count, width]);
}

function expectSameAtRealPoints(padded, plain) {
  expect(Object.keys(padded)).toEqual(Object.keys(plain));
  for (const [name, expected] of Object.entries(plain)) {
    expect(distance(firstPoints(padded[name], expected.shape[1]), expected), name).toBeLessThan(2e-5);
    expect(largest(padded[name].data), name).toBeLessThan(Infinity);
  }
}

describe.each(Object.keys(CONFIGS))("%s", (name) => {
  onEachBackend("padding does not change the outputs at real points", async (backend) => {
    const plain = await outputsOf(backend, CONFIGS[name], batchFor(name));
    expectSameAtRealPoints(await outputsOf(backend, CONFIGS[name], batchFor(name, { padding: 2 })), plain);
  });
});

onCpu("padding in one domain alone does not change the outputs", async (backend) => {
  const batch = batchFor("transolver");
  const padded = { ...batch, ...stacked("surface_position", COUNTS.surface, 3) };
  const config = CONFIGS.transolver_plusplus;
  expectSameAtRealPoints(await outputsOf(backend, config, padded), await outputsOf(backend, config, batch));
});

onCpu("UPT without queries predicts at its input points", async (backend) => {
  const features = { surface_feature_dim: { normals: 3 }, volume_feature_dim: { sdf: 3 }, use_physics_features: true };
  const supernode_pooling_config = { k: 3, spool_pos_mode: "relpos", input_features_dim: 3 };
  const config = { ...CONFIGS.upt, supernode_pooling_config, data_specs: { ...BOTH, ...features } };
  const inputs = (padding) => ({
    ...cloud("surface_position", "surface_position", padding),
    ...stacked("surface_features", COUNTS.surface, padding),
    ...stacked("volume_position", COUNTS.volume, padding),
    ...stacked("volume_features", COUNTS.volume, padding),
  });
  const plain = inputs(0);
  const queried = await outputsOf(backend, config, {
    ...plain,
    surface_query_position: ndarray(plain.surface_position.data, [2, COUNTS.surface, 3]),
    surface_query_features: plain.surface_features,
    volume_query_position: plain.volume_position,
    volume_query_features: plain.volume_features,
  });
  expectSameAtRealPoints(await outputsOf(backend, config, inputs(2)), queried);
});

onCpu("the five fields of Noether keep their channels in any order; other sets follow their order", async (backend) => {
  async function channels(surface_output_dims, volume_output_dims) {
    const model = await modelOf({ ...CONFIGS.transformer, data_specs: { surface_output_dims, volume_output_dims } });
    const { shape } = model.parameters.get("out.project.weight");
    const weights = {
      "out.project.weight": values("zeros", shape, 0, 0),
      "out.project.bias": ndarray(new Float32Array(shape[0]).map((_, channel) => channel)),
    };
    const outputs = await compute(backend, model, batchFor("transformer"), { weights });
    return Object.fromEntries(Object.entries(outputs).map(([name, { data }]) => [name, data[0]]));
  }
  expect(await channels({ friction: 3, pressure: 1 }, { vorticity: 3, pressure: 1, velocity: 3 })).toEqual({
    surface_pressure: 0,
    volume_velocity: 1,
    surface_friction: 4,
    volume_pressure: 7,
    volume_vorticity: 8,
  });
  expect(await channels({ wall_shear: 3, pressure: 1 }, { pressure: 1, velocity: 3 }))
    .toEqual({ surface_wall_shear: 0, surface_pressure: 3, volume_pressure: 4, volume_velocity: 5 });
});

onCpu("conditions are joined in Noether's order, however they are declared or shaped", async (backend) => {
  const [geometry, inflow] = ["geometry_design_parameters", "inflow_design_parameters"];
  const run = (conditioning_dims, ...middle) =>
    outputsOf(backend, { ...CONFIGS.ab_upt, physics_blocks: [], data_specs: { ...BOTH, conditioning_dims } }, {
      ...batchFor("ab_upt"),
      [geometry]: values(geometry, [2, ...middle, 3]),
      [inflow]: values(inflow, [2, ...middle, 2]),
    });
  expectSameAtRealPoints(await run({ [inflow]: 2, [geometry]: 3 }), await run({ [geometry]: 3, [inflow]: 2 }, 1));
});

describe.each([["upt", "approximator_config"], ["transolver", "transformer_block_config"]])("%s", (name, key) => {
  const pressureOf = async (backend, config, batch, mode) =>
    (await outputsOf(backend, config, batch, mode)).surface_pressure;

  onCpu("a block with condition_dim reads the condition", async (backend) => {
    const data_specs = { ...BOTH, conditioning_dims: { speed: 1 } };
    const config = { ...CONFIGS[name], data_specs, [key]: { condition_dim: 1 } };
    const at = (speed) => pressureOf(backend, config, { ...batchFor(name), speed: values("", [2, 1], speed, speed) });
    expect(distance(await at(1), await at(2))).toBeGreaterThan(1e-3);
  });

  for (const block of [{ drop_path: 0.5 }, { attention_arguments: { num_slices: 5, dropout: 0.5 } }]) {
    onCpu(`${JSON.stringify(block)} acts in training only`, async (backend) => {
      const [config, batch] = [{ ...CONFIGS[name], [key]: block }, batchFor(name)];
      const plain = await pressureOf(backend, CONFIGS[name], batch, { training: true });
      expect(distance(await pressureOf(backend, config, batch), plain)).toBe(0);
      expect(distance(await pressureOf(backend, config, batch, { training: true }), plain)).toBeGreaterThan(1e-3);
    });
  }
});

onCpu("Transolver++ draws its noise from the random keys, in evaluation too", async (backend) => {
  const run = async (keys) =>
    (await outputsOf(backend, CONFIGS.transolver_plusplus, batchFor("transolver"), { keys })).surface_pressure.data;
  const [first, second] = [await run([1, 2]), await run([1, 3])];
  expect(second.slice(0, COUNTS.surface)).toEqual(first.slice(0, COUNTS.surface));
  expect(second.slice(COUNTS.surface)).not.toEqual(first.slice(COUNTS.surface));
});
