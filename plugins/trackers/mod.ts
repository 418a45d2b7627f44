/**
 * Where metrics go: the run's own `metrics.jsonl`, and trackers beside it.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { tensorBoard, trackio, wandB } from "./tensorboard.ts";

export { directionOf } from "./direction.ts";
export { displayName } from "./display_name.ts";
export { MetricsFile, type MetricsLine, readMetrics } from "./metrics_file.ts";
export { summarize } from "./summary.ts";

/** The kinds `trackers.…`. */
const plugin: Plugin = definePlugin({
  name: "trackers",
  trackers: { TensorBoard: tensorBoard, WandB: wandB, Trackio: trackio },
});

export default plugin;
