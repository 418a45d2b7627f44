/**
 * The kind strings of Noether's configs, as aliases of Eddy's kinds.
 * @module
 */
import { alias, definePlugin, type Plugin } from "../../core/mod.ts";
import { transolver } from "./transolver.ts";

/** The kinds that Noether's configs name. */
const plugin: Plugin = definePlugin({
  name: "noether",
  datasets: {
    "data.datasets.cfd.AhmedMLDataset": alias("cfd.AhmedML"),
    "data.datasets.cfd.DrivAerMLDataset": alias("cfd.DrivAerML"),
    "data.datasets.cfd.DrivAerNetDataset": alias("cfd.DrivAerNet"),
    "data.datasets.cfd.EmmiWingDataset": alias("cfd.EmmiWing"),
    "data.datasets.cfd.ShapeNetCarDataset": alias("cfd.ShapeNetCar"),
  },
  models: {
    "tutorial.model.ABUPT": alias("models.ABUPT"),
    "tutorial.model.CompositeTransformer": alias("models.CompositeTransformer"),
    "tutorial.model.Transformer": alias("models.Transformer"),
    "tutorial.model.Transolver": transolver,
    "tutorial.model.UPT": alias("models.UPT"),
  },
  normalizers: {
    "data.preprocessors.normalizers.MeanStdNormalization": alias("normalizers.MeanStd"),
    "data.preprocessors.normalizers.PositionNormalizer": alias("normalizers.Position"),
    "data.preprocessors.normalizers.ShiftAndScaleNormalizer": alias("normalizers.ShiftAndScale"),
  },
  wrappers: {
    "data.base.wrappers.RepeatWrapper": alias("wrappers.Repeat"),
    "data.base.wrappers.ShuffleWrapper": alias("wrappers.Shuffle"),
    "data.base.wrappers.SubsetWrapper": alias("wrappers.Subset"),
  },
  pipelines: {
    "tutorial.pipeline.AeroMultistagePipeline": alias("aero.Pipeline"),
  },
  optimizers: {
    "core.optimizer.Lion": alias("optimizers.Lion"),
    "torch.optim.Adam": alias("optimizers.Adam"),
    "torch.optim.AdamW": alias("optimizers.AdamW"),
    "torch.optim.SGD": alias("optimizers.SGD"),
  },
  modifiers: {
    "core.optimizer.LrScaleByNameModifier": alias("optimizers.LrScaleByName"),
    "core.optimizer.WeightDecayByNameModifier": alias("optimizers.WeightDecayByName"),
  },
  schedules: {
    "core.schedules.ConstantSchedule": alias("schedules.Constant"),
    "core.schedules.CosineDecreasingSchedule": alias("schedules.CosineDecreasing"),
    "core.schedules.CosineIncreasingSchedule": alias("schedules.CosineIncreasing"),
    "core.schedules.CustomSchedule": alias("schedules.Custom"),
    "core.schedules.LinearDecreasingSchedule": alias("schedules.LinearDecreasing"),
    "core.schedules.LinearIncreasingSchedule": alias("schedules.LinearIncreasing"),
    "core.schedules.LinearWarmupCosineDecaySchedule": alias("schedules.LinearWarmupCosineDecay"),
    "core.schedules.PolynomialDecreasingSchedule": alias("schedules.PolynomialDecreasing"),
    "core.schedules.PolynomialIncreasingSchedule": alias("schedules.PolynomialIncreasing"),
    "core.schedules.StepDecreasingSchedule": alias("schedules.StepDecreasing"),
    "core.schedules.StepFixedSchedule": alias("schedules.StepFixed"),
    "core.schedules.StepIntervalSchedule": alias("schedules.StepInterval"),
  },
  trainers: {
    "tutorial.trainers.AutomotiveAerodynamicsCFDTrainer": alias("aero.Trainer"),
  },
  callbacks: {
    "core.callbacks.BestCheckpointCallback": alias("callbacks.BestCheckpoint"),
    "core.callbacks.BestMetricCallback": alias("callbacks.BestMetric"),
    "core.callbacks.CheckpointCallback": alias("callbacks.Checkpoint"),
    "core.callbacks.EmaCallback": alias("callbacks.Ema"),
    "core.callbacks.OnlineLossCallback": alias("callbacks.OnlineLoss"),
    "core.callbacks.TrackAdditionalOutputsCallback": alias("callbacks.TrackAdditionalOutputs"),
    "core.callbacks.FixedEarlyStopper": alias("callbacks.FixedEarlyStopper"),
    "core.callbacks.MetricEarlyStopper": alias("callbacks.MetricEarlyStopper"),
    "training.callbacks.OfflineLossCallback": alias("callbacks.OfflineLoss"),
    "tutorial.callbacks.SurfaceVolumeEvaluationMetricsCallback": alias("aero.FieldMetrics"),
  },
  initializers: {
    "core.initializers.PreviousRunInitializer": alias("checkpoints.PreviousRun"),
    "core.initializers.ResumeInitializer": alias("checkpoints.Resume"),
  },
  trackers: {
    "core.trackers.TensorboardTracker": alias("trackers.TensorBoard"),
    "core.trackers.TrackioTracker": alias("trackers.Trackio"),
    "core.trackers.WandBTracker": alias("trackers.WandB"),
  },
});

export default plugin;
