import { beforeAll, describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { cliOk, RUNTIMES, startCli } from "../../support/cli.ts";
import { checkpointsIn, eventful, expectNear, failure, fileOf, folderOf, IN_PLACE, manifestOf } from "./support.ts";
import { run, tensorsOf, tiny } from "./support.ts";

let expected;
beforeAll(async () => expected = tensorsOf((await run(eventful())).folder, "E3_U12_S24"));

/** A training that waits after its fifth update until `goOn` is called. */
async function paused(runtime) {
  const config = eventful([{ kind: "probe.Pause", at: 5 }], { num_workers: 1 });
  const { child, done, output } = startCli("train", [fileOf(config)], { runtime });
  async function until(text) {
    while (!output().includes(text)) {
      if (child.exitCode !== null || child.signalCode !== null) throw new Error(`No "${text}" in:\n${output()}`);
      await setTimeout(10);
    }
  }
  await until("paused");
  const resume = () => run(eventful([], IN_PLACE, { output_path: config.output_path }));
  return { child, done, until, resume, folder: folderOf(config), goOn: () => child.stdin.write("\n") };
}

describe.each(Object.keys(RUNTIMES))("under %s", (runtime) => {
  test.each(["SIGTERM", "SIGUSR1", "SIGINT"])("%s saves after the current update and ends well", async (signal) => {
    const { child, done, until, goOn, folder, resume } = await paused(runtime);
    child.kill(signal);
    await until(`${signal}: saving after this update`);
    await setTimeout(100);
    goOn();
    const { status, stdout, stderr } = await done;
    expect([status, stderr]).toEqual([0, expect.not.stringMatching(/error|warning/i)]);
    expect(stdout).toContain("debugger: undefined");
    expect(stdout).toContain("To go on, add run_id=run resume_run_id=run");
    expect(manifestOf(folder, "E1_U5_S10").tags).toEqual(["signal_interrupt"]);
    await resume();
    expectNear(tensorsOf(folder, "E3_U12_S24"), expected);
  });

  test("a signal that comes while the thread is blocked is acted on before the next update", async () => {
    const config = tiny({ trainer: { log_every_n_updates: 9, track_every_n_updates: 9 } });
    config.trainer.callbacks = [{ kind: "probe.Block", at: 5 }];
    await cliOk("train", [fileOf(config)], { runtime });
    expect(checkpointsIn(folderOf(config))).toEqual(["E1_U5_S10"]);
  });

  test("a second Ctrl-C leaves at once", async () => {
    const { child, done, until, folder } = await paused(runtime);
    child.kill("SIGINT");
    await until("Ctrl-C again leaves at once");
    // Sooner than this, it would count as an echo of the first.
    await setTimeout(150);
    child.kill("SIGINT");
    expect((await done).status).toBe(130);
    expect(existsSync(join(folder, "checkpoints/E1_U5_S10"))).toBe(false);
  });

  test("a live run's folder is refused to others, and is free at once after SIGKILL", async () => {
    const { child, done, folder, resume } = await paused(runtime);
    const before = checkpointsIn(folder);
    expect((await failure(resume())).message).toContain(`${folder} is in use by another process`);
    expect(checkpointsIn(folder)).toEqual(before);
    child.kill("SIGKILL");
    await done;
    await resume();
    expectNear(tensorsOf(folder, "E3_U12_S24"), expected);
  });
});

test("two trainings in one process cannot share a folder either, and leave no signal listener behind", async () => {
  const [config, listeners] = [eventful([], IN_PLACE), process.listenerCount("SIGINT")];
  const results = await Promise.allSettled([run(config), run(config)]);
  expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  expect(process.listenerCount("SIGINT")).toBe(listeners);
});
