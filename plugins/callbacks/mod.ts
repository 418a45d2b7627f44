/**
 * Work beside the training loop: losses and metrics, checkpoints, moving averages, stoppers and progress.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { accuracy } from "./accuracy.ts";
import { bestMetric } from "./best_metric.ts";
import { bestCheckpoint, checkpoint } from "./checkpoints.ts";
import { ema } from "./ema.ts";
import { offlineLoss, onlineLoss } from "./losses.ts";
import { counts, learningRate, peakMemory, trainTime } from "./monitors.ts";
import { trackAdditionalOutputs } from "./outputs.ts";
import { progress } from "./progress.ts";
import { fixedEarlyStopper, metricEarlyStopper } from "./stoppers.ts";
import { storeCode } from "./store_code.ts";

export { addTo, evaluationFields, logResult, type Means, overAllRanks, valuesOf } from "./shared.ts";

/** The kinds `callbacks.…`. */
const plugin: Plugin = definePlugin({
  name: "callbacks",
  callbacks: {
    Accuracy: accuracy,
    BestCheckpoint: bestCheckpoint,
    BestMetric: bestMetric,
    Checkpoint: checkpoint,
    Counts: counts,
    Ema: ema,
    FixedEarlyStopper: fixedEarlyStopper,
    LearningRate: learningRate,
    MetricEarlyStopper: metricEarlyStopper,
    OfflineLoss: offlineLoss,
    OnlineLoss: onlineLoss,
    PeakMemory: peakMemory,
    Progress: progress,
    StoreCode: storeCode,
    TrackAdditionalOutputs: trackAdditionalOutputs,
    TrainTime: trainTime,
  },
});

export default plugin;
