// A config tree in Noether's style and kinds, with every feature of composition.
import { join } from "node:path";
import { scratch } from "../../support/scratch.ts";

const NORMALIZERS = "noether.data.preprocessors.normalizers";
const CALLBACKS = "noether.core.callbacks";

const model = (kind, name, rest) => `
kind: tutorial.model.${kind}
name: ${name}
hidden_dim: 24
optimizer_config: \${optimizer}
data_specs: \${data_specs}
${rest}`;
const BLOCK = "transformer_block_config: { num_heads: 2, mlp_expansion_factor: 2, use_rope: yes }";

const FILES = {
  "base.yaml": `
config_schema_kind: tutorial.schemas.config_schema.TutorialConfigSchema
output_path: ./outputs
stage_name: overwritten
name: <a name for the run>
cudnn_benchmark: on
master_port: [20000, 60000,]
run_id:
defaults:
  - _self_
  - data_specs: shapenet_car
  - dataset_statistics: shapenet_car
`,
  "train_shapenet.yaml": `
defaults:
  - base
  - model: ???
  - optimizer: adamw
  - tracker: ??
  - trainer: aero
  - datasets: shapenet
  - dataset_normalizers: shapenet
  - pipeline: plain
  - /pipeline@inference_pipeline: plain
  - callbacks: train+eval
  - _self_
stage_name : train   # a blank before the colon
dataset_kind: noether.data.datasets.cfd.ShapeNetCarDataset
dataset_root: \${oc.env:CAR_DATA,nowhere}
excluded_properties: [surface_friction, volume_pressure]
`,
  "data_specs/shapenet_car.yaml": `
position_dim: 3
surface_output_dims: { pressure: 1 }
volume_output_dims: { velocity: 3 }
surface_feature_dim: { surface_sdf: 1, surface_normals: 3 }
volume_feature_dim: { volume_sdf: 1, volume_normals: 3 }
`,
  "dataset_statistics/shapenet_car.yaml": `
raw_pos_min: [-4.5,]
raw_pos_max: [6.0]
surface_pressure_mean: [-36.4098]
surface_pressure_std: [4.86757e01]
volume_sdf_mean: [0.374222]
volume_sdf_std: [0.178948]
`,
  "dataset_normalizers/shapenet.yaml": `
surface_position:
  - kind: ${NORMALIZERS}.PositionNormalizer
    raw_pos_min: \${dataset_statistics.raw_pos_min}
    raw_pos_max: \${dataset_statistics.raw_pos_max}
volume_position: \${.surface_position}
surface_pressure:
  kind: ${NORMALIZERS}.MeanStdNormalization
  mean: \${dataset_statistics.surface_pressure_mean.0}
  std: \${dataset_statistics.surface_pressure_std}
volume_velocity: { kind: ${NORMALIZERS}.ShiftAndScaleNormalizer, shift: [0, 0, -17.5], scale: [1, 1, 0.2] }
`,
  "datasets/shapenet.yaml": `
train:
  kind: \${dataset_kind}
  root: \${dataset_root}
  split: train
  pipeline: \${pipeline}
  dataset_normalizers: \${dataset_normalizers}
  excluded_properties: \${excluded_properties}
  dataset_wrappers:
    - { kind: noether.data.base.wrappers.ShuffleWrapper, seed: 1 }
    - { kind: noether.data.base.wrappers.SubsetWrapper, end_index: 2 }
test:
  kind: \${dataset_kind}
  root: \${..train.root}
  split: test
  pipeline: \${seed:\${pipeline},7}
  dataset_normalizers: \${dataset_normalizers}
test_repeat:
  kind: \${dataset_kind}
  root: \${dataset_root}
  split: test
  pipeline: \${pipeline}
  dataset_normalizers: \${dataset_normalizers}
  dataset_wrappers: [{ kind: noether.data.base.wrappers.RepeatWrapper, repetitions: 2 }]
`,
  "pipeline/plain.yaml": `
kind: tutorial.pipeline.AeroMultistagePipeline
num_surface_points: 64
num_volume_points: 64
dataset_statistics: \${dataset_statistics}
data_specs: \${data_specs}
`,
  "pipeline/pooled/queries.yaml": `
kind: tutorial.pipeline.AeroMultistagePipeline
data_specs: \${data_specs}
num_surface_points: 64
num_volume_points: 0
num_supernodes: 16
num_surface_queries: 32
num_volume_queries: 32
`,
  "trainer/aero.yaml": `
kind: tutorial.trainers.AutomotiveAerodynamicsCFDTrainer
effective_batch_size: 1
max_epochs: 500
callbacks: \${callbacks}
forward_properties: \${model.forward_properties}
target_properties: [surface_pressure_target, volume_velocity_target]
`,
  "callbacks/train+eval.yaml": `
- { kind: ${CALLBACKS}.CheckpointCallback, name: CheckpointCallback, every_n_epochs: 10 }
- { kind: ${CALLBACKS}.OnlineLossCallback, every_n_samples: 1 }
- { kind: noether.training.callbacks.OfflineLossCallback, dataset_key: test, every_n_epochs: 1, batch_size: 1 }
- { kind: ${CALLBACKS}.BestCheckpointCallback, metric_key: loss/test/total, every_n_epochs: 1 }
- { kind: tutorial.callbacks.SurfaceVolumeEvaluationMetricsCallback, dataset_key: test, every_n_epochs: 1 }
- kind: tutorial.callbacks.SurfaceVolumeEvaluationMetricsCallback
  dataset_key: test_repeat
  every_n_epochs: \${trainer.max_epochs}
  forward_properties: \${model.forward_properties}
- kind: ${CALLBACKS}.BestMetricCallback
  source_metric_key: loss/test/total
  target_metric_keys: [loss/test/surface_pressure_mse]
  every_n_epochs: 1
- { kind: ${CALLBACKS}.EmaCallback, target_factors: [0.9999], every_n_epochs: 10 }
- { kind: ${CALLBACKS}.TrackAdditionalOutputsCallback, patterns: [norm], every_n_updates: 100 }
- { kind: ${CALLBACKS}.MetricEarlyStopper, metric_key: loss/test/total, tolerance: 5, every_n_epochs: 1 }
- { kind: ${CALLBACKS}.FixedEarlyStopper, stop_at_epoch: 400 }
`,
  "optimizer/adamw.yaml": "lr: 1e-3\nclip_grad_norm: 1.0",
  "optimizer/lion.yaml": `
kind: noether.core.optimizer.Lion
lr: 5.0e-5
weight_decay: 0.05
param_group_modifiers_config:
  - { kind: noether.core.optimizer.LrScaleByNameModifier, name: surface_bias.mlp.0.weight, scale: 0.5 }
  - { kind: noether.core.optimizer.WeightDecayByNameModifier, name: volume_bias.mlp.0.weight, value: 0 }
`,
  "schedule/warmup.yaml": `# @package optimizer.schedule_config
kind: noether.core.schedules.LinearWarmupCosineDecaySchedule
warmup_percent: 0.05
max_value: \${model.optimizer_config.lr}
`,
  "tracker/disabled.yaml": "null",
  "tracker/wandb.yaml": "{ kind: noether.core.trackers.WandBTracker, project: cars, mode: offline }",
  "tracker/tensorboard.yaml": "kind: noether.core.trackers.TensorboardTracker",
  "tracker/trackio.yaml": "{ kind: noether.core.trackers.TrackioTracker, project: cars }",
  "model/upt.yaml": model(
    "UPT",
    "upt",
    `num_heads: 2
mlp_expansion_factor: 2
approximator_depth: 1
use_rope: true
supernode_pooling_config: { input_dim: 3, radius: 9 }
approximator_config: { use_rope: true }
decoder_config: { depth: 1, input_dim: 3, perceiver_block_config: { use_rope: true } }
forward_properties: [surface_mask_query, surface_position, surface_position_batch_idx, surface_position_supernode_idx,
  surface_query_position, volume_query_position]`,
  ),
  ...Object.fromEntries([
    ["ABUPT", "ab_upt", `${BLOCK}\nsupernode_pooling_config: { radius: 9 }\nphysics_blocks: [perceiver, cross]`],
    ["Transformer", "transformer", `${BLOCK}\ndepth: 1`],
    ["Transolver", "transolver_plusplus", "transformer_block_config: { num_heads: 2 }\ndepth: 1"],
    [
      "CompositeTransformer",
      "composite",
      "num_heads: 2\nlow_level_blocks: { depth: 1 }\nhigh_level_blocks: { depth: 1 }",
    ],
  ].map(([kind, name, rest]) => [`model/${name}.yaml`, model(kind, name, `${rest}\nforward_properties: []`)])),
  "experiment/shapenet/upt.yaml": `# @package _global_
defaults:
  - /schedule: warmup
  - override /model: upt
  - override /optimizer: lion
  - override /pipeline: pooled/queries
  - override /tracker: no_such_file
name: shapenet-\${model.name}-\${\${part}.lr}-\\\${kept}
part: optimizer
trainer:
  precision: float32
`,
};

/** The entry file of a new copy of the tree. */
export function noetherTree() {
  return join(scratch(FILES), "train_shapenet.yaml");
}
