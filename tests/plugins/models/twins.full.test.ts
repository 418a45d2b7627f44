// The options that no reference vector covers, against plain PyTorch in float64.
import { beforeAll, describe } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { ndarray, Scope } from "../../../core/mod.ts";
import { cloudEncoder, poolingConfig } from "../../../plugins/models/encoder.ts";
import { elu, leakyRelu, relu, silu, softplus } from "../../../plugins/nn/mod.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { CONFIGS, stacked } from "./cases.ts";
import { compute, expectMatch, largest, modelOf, onEachBackend, strongWeights, SURFACE, values } from "./support.ts";

function pooling(fields) {
  const config = v.parse(poolingConfig, { hidden_dim: 18, max_degree: 4, ...fields });
  const scope = Scope.root(0);
  const names = { position: "position", prefix: "cloud", features: "features", source: "" };
  const encoder = cloudEncoder(scope, config, { hidden_dim: 18, data_specs: { position_dim: 3 } }, names);
  const forward = (inputs) => ({ tokens: encoder.forward(inputs).tokens });
  // The second sample has fewer points than some of the cases have slots.
  const batch = {
    position: values("position", [25, 3], 0, 10),
    features: values("features", [25, 2]),
    cloud_batch_idx: ndarray(new Int32Array(25).fill(1, 20)),
    cloud_supernode_idx: ndarray(Int32Array.of(19, 3, 11, 24, 20, 22)),
  };
  const model = { ...scope.variables, prepare: encoder.prepare, forward };
  return { twin: "pooling", label: JSON.stringify(fields), config, batch, model };
}

function activation([name, apply]) {
  const scope = Scope.root(0);
  const weights = { x: ndarray(Float32Array.of(-100, -3, -0.5, 0, 0.25, 2, 100)) };
  const x = scope.parameter("x", [7], () => weights.x.data);
  const model = { ...scope.variables, forward: () => ({ y: apply(x).add(1) }) };
  return { twin: "activation", label: name, config: { name }, batch: {}, model, weights };
}

const whole = async (twin, config, batch) => ({ twin, label: "", config, batch, model: await modelOf(config) });

const cases = [
  ...[
    { k: 7 },
    { k: 7, aggregation: "sum", input_features_dim: 2 },
    { k: 1, message_mode: "linear", readd_supernode_pos: false },
    { radius: 5, spool_pos_mode: "relpos", aggregation: "sum" },
    { radius: 5, spool_pos_mode: "relpos", input_features_dim: 2 },
    { k: 7, spool_pos_mode: "relpos", message_mode: "linear", aggregation: "sum", input_features_dim: 2 },
    { radius: 5, spool_pos_mode: "relpos", message_mode: "identity" },
    { k: 3, spool_pos_mode: "relpos", message_mode: "identity", input_features_dim: 2, readd_supernode_pos: false },
    { radius: 5, spool_pos_mode: "absrelpos" },
    { k: 7, spool_pos_mode: "absrelpos", message_mode: "linear", aggregation: "sum" },
  ].map(pooling),
  ...Object.entries({ elu, leaky_relu: leakyRelu, relu, silu, softplus }).map(activation),
  await whole(
    "vit",
    {
      kind: "models.ViT",
      image_size: [4, 6],
      channels: 2,
      patch_size: 2,
      hidden_dim: 8,
      depth: 2,
      num_heads: 2,
      num_classes: 5,
    },
    { x: values("x", [2, 2, 4, 6]) },
  ),
  await whole("transolver_with_features", {
    ...CONFIGS.transolver,
    attention_constructor: "dot_product",
    position_projection: "linear",
    data_specs: { ...SURFACE, use_physics_features: true, surface_feature_dim: { surface_normals: 3 } },
  }, { ...stacked("surface_position", 7), ...stacked("surface_features", 7) }),
].map((one) => ({ weights: strongWeights(one.model), ...one }));

let expected;
beforeAll(() => {
  const plain = (key, value) => key === "model" ? undefined : ArrayBuffer.isView(value) ? [...value] : value;
  const file = join(scratch({ "cases.json": JSON.stringify(cases, plain) }), "cases.json");
  expected = JSON.parse(python(readFileSync(new URL("twins.py", import.meta.url), "utf8"), file));
});

cases.forEach(({ twin, label, model, batch, weights }, index) => {
  describe(`${twin} ${label}`, () => {
    onEachBackend("gives PyTorch's outputs and gradients", async (backend) => {
      const { outputs } = expected[index];
      const results = await compute(backend, model, batch, { weights, lossOver: Object.keys(outputs) });
      expectMatch(results, expected[index], 1e-5 * Math.max(1, largest(Object.values(outputs)[0].data)));
    });
  });
});
