import type { Run } from "../../core/mod.ts";

// Where a run computes and reports, and what it is called, say nothing about the experiment.
const UNTELLING = /^[+~]*(accelerator|devices|tracker|name)([.=]|$)/;

/** `NAME--OVERRIDES/STAGE`, by which trackers tell the runs of a sweep apart. */
export function displayName({ id, setup: { config, overrides } }: Run): string {
  const telling = overrides.filter((override) => !UNTELLING.test(override)).join("-");
  return [[config.name ?? id, telling].filter(Boolean).join("--"), config.stage_name].filter(Boolean).join("/");
}
