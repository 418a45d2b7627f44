import { afterAll, beforeAll, expect, test } from "bun:test";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../support/scratch.ts";
import { expectNear, folderOf, logOf, merged, OFFLINE, run, seriesOf, tiny } from "../trainers/support.ts";
import { eventually, startSlurm, textOf } from "./slurm.ts";
import { eddy, execute, ok, rankedFile, timesShown } from "./support.ts";

let slurm;
beforeAll(async () => void (slurm = await startSlurm()));
afterAll(() => slurm?.stop());

const srun = (flags, words) => execute(["srun", "--ntasks=2", ...flags, ...words], slurm.env);
const describeJob = async (id) => (await execute(["scontrol", "show", "job", id], slurm.env)).stdout;

/** What SLURM says of a job once it has ended for good. */
function endOf(answer, log) {
  const [id] = /(?<=Submitted batch job )\d+/.exec(answer);
  return eventually(async () => {
    const text = await describeJob(id);
    const states = [...text.matchAll(/JobState=(\w+)/g)].map(([, state]) => state);
    return states.every((state) => /COMPLETED|FAILED|TIMEOUT|CANCELLED/.test(state)) && text;
  }, async () => `${await describeJob(id)}${textOf(log)}${slurm.said()}`);
}

test("a job saves before its time limit, queues again, and ends with the losses of an unbroken run", async () => {
  const reference = tiny({ model: { optimizer_config: { lr: 0.001 } }, trainer: { max_updates: 120 } });
  const folder = scratch({ "it's env.sh": "echo sourced\n" });
  const log = join(folder, "new logs", "job.txt");
  const config = merged(reference, {
    output_path: join(folder, `$(touch out) "it's"`),
    trainer: { callbacks: [{ kind: "ranked.Dawdle", milliseconds: 1000 }] },
    slurm: { ntasks: 2, cpus_per_task: 1, time: 1, mem: "1GB", output: log, env_path: join(folder, "it's env.sh") },
  });
  const { stdout } = await ok(
    execute(eddy("submit", [rankedFile(config), "slurm.kill_on_invalid_dep=true"], "deno"), slurm.env),
  );
  expect(stdout).toContain(folderOf(config));
  expect(await endOf(stdout, log), textOf(log)).toMatch(/JobState=COMPLETED[^]*Restarts=1/);
  expect(textOf(log)).toMatch(
    /sourced[^]*2 ranks[^]*Interrupted at (\w+)[^]*Resuming from .*\1[^]*Finished at E30_U120/,
  );
  const key = "loss/online/total/U1";
  expectNear(seriesOf(folderOf(config), key), seriesOf((await run(reference)).folder, key));
});

test("a job that is cancelled saves, and does not queue again", async () => {
  const log = join(scratch(), "job.txt");
  const callbacks = [{ kind: "ranked.Dawdle", milliseconds: 1000 }];
  const config = tiny({ trainer: { max_updates: 1000, callbacks }, slurm: { ntasks: 2, output: log } });
  const { stdout } = await ok(execute(eddy("submit", [rankedFile(config)]), slurm.env));
  await eventually(() => textOf(log).includes("E0_U2_S4"), () => textOf(log));
  await ok(execute(["scancel", "--name=eddy"], slurm.env));
  expect(await endOf(stdout, log)).toMatch(/JobState=CANCELLED[^]*Restarts=0/);
  expect(logOf(folderOf(config)), textOf(log)).toContain("Interrupted at");
});

test("the printed script can be submitted by hand, and each task of an array has a run of its own", async () => {
  const [name, folder] = [`a "b" #c \\ it's`, scratch()];
  const config = tiny({
    slurm: { array: "3-4", job_name: name, chdir: folder },
    name: "${oc.env:SLURM_ARRAY_TASK_ID}",
  });
  const file = rankedFile(config);
  writeFileSync(join(folder, "job.sh"), (await ok(execute(eddy("submit", [file, "--dry-run"]), slurm.env))).stdout);
  const { stdout } = await ok(execute(["sbatch", join(folder, "job.sh")], slurm.env));
  expect(await endOf(stdout, "")).toContain(`JobName=${name}\n`);
  for (const index of [3, 4]) {
    const own = folderOf({ ...config, run_id: `run-${index}` });
    expect(textOf(join(own, "hp_resolved.yaml"))).toContain(`name: "${index}"`);
    expect(textOf(join(own, "log.txt"))).toContain("Finished");
  }
});

test("what sbatch refuses is shown", async () => {
  const { status, stderr } = await execute(eddy("submit", [rankedFile(tiny()), "slurm.partition=none"]), slurm.env);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: sbatch did not take the job:\n.*partition/)]);
});

test("srun trains with no change to the config", async () => {
  const result = await ok(
    srun(["--mpi=pmix"], eddy("train", [rankedFile(tiny({ trainer: { callbacks: [OFFLINE] } }))])),
  );
  expect([timesShown(result, "on each of 2 ranks"), timesShown(result, "Finished")]).toEqual([1, 1]);
});

test("tasks that srun does not connect train nothing", async () => {
  const config = tiny();
  const result = await srun(["--mpi=none"], eddy("train", [rankedFile(config)]));
  expect([result.status, timesShown(result, "Start them with srun --mpi=pmix")]).toEqual([2, 1]);
  expect(existsSync(folderOf(config))).toBe(false);
});

test("under srun, a rank that dies takes the others with it", async () => {
  const config = tiny({ trainer: { callbacks: [{ kind: "ranked.Act", act: "die", rank: 1, at: 3 }] } });
  const { status, stdout, stderr } = await srun(["--mpi=pmix", "--time=1"], eddy("train", [rankedFile(config)]));
  expect(stdout).toContain("E0_U2_S4");
  expect(stderr).not.toContain("TIME LIMIT");
  expect(status).not.toBe(0);
});

test("devices starts its ranks inside a task", async () => {
  const words = eddy("train", [rankedFile(tiny()), "devices=0,1"]);
  expect((await ok(srun(["--ntasks=1", "--mpi=pmix"], words))).stdout).toMatch(/on each of 2 ranks[^]*Finished/);
});
