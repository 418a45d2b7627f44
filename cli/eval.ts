/**
 * Runs the evaluation callbacks of a run on one of its checkpoints. `--help` says how.
 * @module
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { evaluate } from "../api/evaluate.ts";
import { ConfigError } from "../core/mod.ts";
import { isOverride, main, print } from "./command.ts";

/** Takes Noether's way of naming a run out of the overrides. */
function takeNamedRun(overrides: string[]): string | undefined {
  const take = (key: string) => {
    const at = overrides.findIndex((override) => override.replace(/^\++/, "").startsWith(`${key}=`));
    return at < 0 ? undefined : overrides.splice(at, 1)[0].replace(/^[^=]*=/, "").replace(/^(["'])(.*)\1$/, "$2");
  };
  const [folder, id, stage = ""] = ["input_dir", "run_id", "stage_name"].map(take);
  return folder && id && join(folder, id, stage);
}

await main({
  usage: `Usage: eval RUN [OVERRIDE…]

Runs the evaluation callbacks of a run once and prints their metrics as one line of JSON. The run is only read.
RUN is OUTPUT_PATH/RUN_ID/STAGE_NAME or a checkpoint's folder. +input_dir=DIR +run_id=ID +stage_name=S names it too.

Overrides:
  resume_checkpoint=best          latest (the default), best, or a position such as E3 or U30
  datasets.test.root=FOLDER       the run's config is resolved, so set values where they are used`,
  options: { hp: { value: "FILE", help: "A config to merge over the run's own." } },
  async run({ hp }, overrides) {
    const isFolder = overrides.length > 0 && (!isOverride(overrides[0]) || existsSync(overrides[0]));
    const run = isFolder ? overrides.shift() : takeNamedRun(overrides);
    if (!run) throw new ConfigError("name the run to evaluate: eval OUTPUT_PATH/RUN_ID/STAGE_NAME");
    const { metrics, rank } = await evaluate(run, { overrides, config: hp });
    if (rank === 0) print(JSON.stringify(metrics));
  },
});
