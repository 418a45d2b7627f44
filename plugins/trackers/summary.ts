import type { Metrics } from "../../core/mod.ts";
import { directionOf } from "./direction.ts";
import type { MetricsLine } from "./metrics_file.ts";

/** For each metric that is ranked, its best value as `KEY/min` or `KEY/max`, and `KEY/last`. */
export function summarize(lines: readonly MetricsLine[]): Metrics {
  const summary: Record<string, number> = {};
  for (const [key, value] of lines.flatMap(({ metrics }) => Object.entries(metrics))) {
    const direction = directionOf(key);
    if (direction === "neutral") continue;
    const best = direction === "lower" ? "min" : "max";
    if (!Number.isNaN(value)) summary[`${key}/${best}`] = Math[best](summary[`${key}/${best}`] ?? value, value);
    summary[`${key}/last`] = value;
  }
  return summary;
}
