// Callbacks that show what each rank does, or disturb one of them.
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { define, definePlugin, EddyError, v } from "../../../mod.ts";

const ACTS = {
  throw() {
    throw new EddyError("the probe fails");
  },
  die: () => process.kill(process.pid, "SIGKILL"),
  exit: () => process.exit(0),
  hang: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3_600_000),
  signal: () => process.emit("SIGTERM"),
  stop: (training) => training.stop("Stopped by the probe"),
  save: (training) => training.save.state(["model"]),
  warn: (training) => training.run.setup.log.warn("the probe warns"),
};

export default definePlugin({
  name: "ranked",
  callbacks: {
    /** Has one rank do something after one update. */
    Act: define(v.strictObject({ act: v.string(), rank: v.number(), at: v.number() }), (fields, { training }) => ({
      onAllRanks: true,
      afterUpdate() {
        const isNow = training.run.ranks.rank === fields.rank && training.position.update === fields.at;
        if (isNow) ACTS[fields.act](training);
      },
    })),
    /** Notes the rank and each test sample that it gets in the file `name` of the run. */
    Note: define(v.strictObject({ all: v.boolean() }), ({ name, all }, { training: { run } }) => ({
      dataset: "test",
      onAllRanks: all,
      async fire(batches) {
        for await (const { index } of batches) {
          for (const sample of index.data) appendFileSync(join(run.folder, name), `${run.ranks.rank}:${sample}\n`);
        }
      },
    })),
    /** Makes each update slow, except in a job that has been restarted. */
    Dawdle: define(v.strictObject({ milliseconds: v.number() }), ({ milliseconds }) => ({
      afterUpdate: () => sleep(process.env.SLURM_RESTART_COUNT ? 0 : milliseconds),
    })),
  },
});
