import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { quote, secondsOf } from "../../api/job_script.ts";
import { planJob } from "../../api/submit.ts";
import { failure, fileOf, folderOf, tiny } from "../plugins/trainers/support.ts";
import { cli, cliOk } from "../support/cli.ts";

const bun = { runtime: "bun" };

test("--dry-run prints a script that bash can read, with each field as an option", async () => {
  const slurm = { nodes: 2, ntasks_per_node: 1, gpus_per_node: "a100:1", mem: "4GB", time: "0-8", exclusive: false };
  const { stdout } = await cliOk("submit", [fileOf(tiny({ slurm })), "name=a b", "--dry-run"], bun);
  expect(stdout.match(/(?<=^#SBATCH ).*/gm)).toEqual([
    "--nodes=2",
    "--ntasks-per-node=1",
    "--gpus-per-node=a100:1",
    "--mem=4G",
    "--time=0-8",
    "--requeue",
    '"--job-name=a b"',
    "--signal=B:USR2@300",
    "--open-mode=append",
  ]);
  expect(stdout).toMatch(/^srun .*--mpi=pmix \\\n.*train\.ts'? --hp '.*config\.json' 'name=a b'/m);
  execFileSync("bash", ["-n"], { input: stdout });
});

test("any text reaches a command as one argument, unchanged", async () => {
  const unit = fc.constantFrom(..."ab '\"\\$`(){}[]*?~!#&;|<>=\n\té");
  const words = await fc.sample(fc.string({ unit }), { seed: 7, numRuns: 300 });
  const output = execFileSync("bash", [], { input: `printf '%s\\0' ${words.map(quote).join(" ")}`, encoding: "utf8" });
  expect(output.split("\0").slice(0, -1)).toEqual(words);
});

test("time limits are read in each of SLURM's forms", () => {
  const forms = ["90", "2:30", "1:02:03", "2-3", "2-3:04", "2-3:04:05", "0", "UNLIMITED", undefined];
  expect(forms.map(secondsOf)).toEqual([5400, 150, 3723, 183_600, 183_840, 183_845, Infinity, Infinity, Infinity]);
});

test.each([
  [[], "slurm: is needed to submit a job"],
  [["slurm.mem=lots"], 'slurm.mem: expected a size such as 64G, found "lots"'],
  [["slurm.time=2h"], "slurm.time: expected MINUTES"],
  [["slurm.ntask=2"], 'Did you mean "ntasks"?'],
  [['slurm.partition="a\nb"'], "slurm.partition: expected one line"],
  [["slurm.env_path=nowhere.sh"], "nowhere.sh is no file"],
  [["slurm.time=1", "slurm.save_before_seconds=60"], "less than the time limit, 60 seconds"],
  [["slurm.nodes=2", "slurm.ntasks_per_node=2"], "which 4 ranks cannot share equally"],
  [["slurm.ntasks=1", "model.kind=probe.Nett"], 'Did you mean "probe.Net"?'],
  [["slurm.ntasks=1", "devices=0,0"], "devices: names a device twice"],
  [["slurm.ntasks=1", "devices=all"], "devices: expected numbers"],
  [["slurm.ntasks=1", "~model.optimizer_config"], "net needs an optimizer_config"],
])("%j is refused before anything is submitted", async (overrides, fault) => {
  const { message, exitCode } = await failure(planJob(fileOf(tiny()), overrides, import.meta.url));
  expect([exitCode, message]).toEqual([2, expect.stringContaining(fault)]);
});

test.each([
  ["submit", "slurm.ntasks=1", "there is no sbatch on the PATH"],
  ["train", "devices=0,1", "there is no mpirun on the PATH"],
])("%s %s names the program that it lacks", async (command, override, fault) => {
  const { status, stderr } = await cli(command, [fileOf(tiny()), override], { ...bun, env: { PATH: "/nowhere" } });
  expect([status, stderr]).toEqual([1, expect.stringContaining(fault)]);
});

test.each([
  [{ SLURM_STEP_ID: "0", SLURM_STEP_NUM_TASKS: "2", SLURM_PROCID: "0" }, /^error: .* srun --mpi=pmix.*\n$/],
  [{ SLURM_STEP_ID: "0", SLURM_STEP_NUM_TASKS: "2", SLURM_PROCID: "1" }, /^$/],
  [{ PMI_SIZE: "2", PMI_RANK: "0" }, /^error: .* mpirun of Open MPI.*\n$/],
])("a task that Open MPI does not connect trains no copy of its own: %j", async (env, shown) => {
  const config = tiny();
  const { status, stderr } = await cli("train", [fileOf(config)], { ...bun, env });
  expect([status, stderr, existsSync(folderOf(config))]).toEqual([2, expect.stringMatching(shown), false]);
});

test("a single task needs no MPI, even in a job of several", async () => {
  const env = { SLURM_NTASKS: "4", SLURM_STEP_NUM_TASKS: "1", EDDY_MPI_LIBRARY: "/nowhere" };
  expect((await cliOk("train", [fileOf(tiny()), "devices=0"], { ...bun, env })).stdout).toContain("Finished");
});
