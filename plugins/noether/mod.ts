/**
 * The kind strings of Noether's configs, as aliases of Eddy's kinds.
 * @module
 */
import { alias, definePlugin, type Plugin } from "../../core/mod.ts";

const plugin: Plugin = definePlugin({
  name: "noether",
  models: {
    "tutorial.model.ABUPT": alias("models.ABUPT"),
    "tutorial.model.CompositeTransformer": alias("models.CompositeTransformer"),
    "tutorial.model.Transformer": alias("models.Transformer"),
    "tutorial.model.Transolver": alias("models.Transolver"),
    "tutorial.model.UPT": alias("models.UPT"),
  },
  normalizers: {
    "data.preprocessors.normalizers.MeanStdNormalization": alias("normalizers.MeanStd"),
    "data.preprocessors.normalizers.PositionNormalizer": alias("normalizers.Position"),
    "data.preprocessors.normalizers.ShiftAndScaleNormalizer": alias("normalizers.ShiftAndScale"),
  },
  pipelines: {
    "tutorial.pipeline.AeroMultistagePipeline": alias("aero.Pipeline"),
  },
  optimizers: {
    "torch.optim.AdamW": alias("optimizers.AdamW"),
  },
});

export default plugin;
