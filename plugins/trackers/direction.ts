/** Whether a metric is better when lower or higher. `unknown` is taken as higher; `neutral` ones are not ranked. */
export function directionOf(key: string): "lower" | "higher" | "neutral" | "unknown" {
  const lower = key.toLowerCase();
  if (/^(optim|train_time|lossdiff|memory)\//.test(lower)) return "neutral";
  if (lower.includes("accuracy")) return "higher";
  return /loss|error/.test(lower) ? "lower" : "unknown";
}
