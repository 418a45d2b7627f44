// Eddy outside its checkout, in each way that it can be installed. npm packages come from the runtimes' own caches.
import { afterAll, describe, expect, test } from "bun:test";
import { execFile } from "node:child_process";
import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { briefly, metricsOf, ROOT, RUNTIMES } from "../support/cli.ts";
import { serveAsJsr } from "../support/registry.ts";
import { scratch } from "../support/scratch.ts";

const [[DENO], [BUN]] = [RUNTIMES.deno, RUNTIMES.bun];
const PATH = [dirname(DENO), dirname(BUN), process.env.PATH].join(delimiter);
const jsonIn = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Gives all that a command printed. It must succeed. */
function run(cwd, [program, ...args], variables = {}) {
  const env = { ...process.env, PATH, NO_COLOR: "1", ...variables };
  return new Promise((resolve, reject) =>
    execFile(
      program,
      args,
      { cwd, env },
      (error, stdout, stderr) => error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout + stderr),
    )
  );
}

/** A folder with a config and a drop-in plugin, whose dataset leaves a file when a worker reads it. */
function folderWithPlugin(files = {}) {
  const example = (file) => readFileSync(join(ROOT, "examples/plugin", file), "utf8");
  const getter = "lift(index) {";
  expect(example("plugins/acme.ts")).toContain(getter);
  const plugin = `import { writeFileSync } from "node:fs";
    import { isMainThread } from "node:worker_threads";
    ${example("plugins/acme.ts")}`
    .replace(getter, `${getter} if (!isMainThread) writeFileSync("worker", "");`);
  return scratch({ "train.yaml": example("train.yaml"), "plugins/acme.ts": plugin, ...files });
}

async function expectTraining(cwd, train, variables) {
  await run(cwd, [...train, "--hp", "train.yaml", "run_id=a", "num_workers=2", ...briefly(48)], variables);
  const losses = metricsOf(join(cwd, "outputs/a/train")).flatMap((line) => line["loss/online/total/U1"] ?? []);
  expect(losses.at(-1)).toBeLessThan(losses[0] / 5);
  expect(readFileSync(join(cwd, "outputs/a/train/report.html"), "utf8").includes("uPlot")).toBe(true);
}

async function expectWorkersToTrain(cwd, train, variables) {
  await expectTraining(cwd, train, variables);
  expect(existsSync(join(cwd, "worker"))).toBe(true);
}

describe("served as JSR serves it", async () => {
  const jsr = serveAsJsr();
  afterAll(jsr.stop);
  // A cache of its own for the modules, which shares the npm packages.
  const DENO_DIR = scratch();
  symlinkSync(JSON.parse(await run(ROOT, [DENO, "info", "--json"])).npmCache, join(DENO_DIR, "npm"));
  const env = { DENO_DIR, JSR_URL: `${jsr.origin}/` };
  const command = (name) => [DENO, "run", "-A", `jsr:@eddy-ml/eddy/cli/${name}`];

  test("with no project around it, workers train with a local plugin that imports Eddy by name", () =>
    expectWorkersToTrain(folderWithPlugin(), command("train"), env));

  test("a plugin that imports what no project provides gets the mend", async () => {
    const cwd = scratch({ "plugins/acme.ts": 'import "@eddy-ml/eddy"; import "lodash";' });
    // Deno reports either of the two imports first, so the mend is its own or Eddy's.
    await expect(run(cwd, command("kinds"), env)).rejects.toThrow(/acme\.ts failed to load: .*lodash[^]*npm:/);
  });

  test("the built-in example trains through WebGPU", async () => {
    const cwd = scratch();
    const small = ["model.depth=1", "model.optimizer_config.kind=optimizers.AdamW", "trainer.callbacks=[]"];
    const output = await run(cwd, [...command("train"), "accelerator=gpu", "run_id=a", ...small, ...briefly(1)], env);
    expect(output).toContain("WebGPU");
    expect(metricsOf(join(cwd, "outputs/a/train"))[0]["loss/online/total/U1"]).toBeGreaterThan(0);
  });

  test("init makes a project that depends on that version and passes its test", async () => {
    const cwd = scratch();
    await run(cwd, [...command("init"), "."], env);
    expect(jsonIn(cwd, "deno.json").imports).toEqual({ "@eddy-ml/eddy": `jsr:@eddy-ml/eddy@${jsr.version}` });
    expect(await run(cwd, [DENO, "task", "test"], env)).toContain("1 passed");
  });

  test("init from a plain URL makes a project that depends on that URL and trains", async () => {
    const cwd = scratch();
    await run(cwd, [DENO, "run", "-A", `${jsr.base}/cli/init.ts`, "."], { DENO_DIR });
    expect(jsonIn(cwd, "deno.json").imports["@eddy-ml/eddy/nn"]).toBe(`${jsr.base}/plugins/nn/mod.ts`);
    await expectTraining(cwd, [DENO, "task", "eddy", "train"], { DENO_DIR });
  });
});

describe("in a Bun project", () => {
  const project = () => folderWithPlugin({ "package.json": "{}" });

  test("from a packed tarball, workers train with a local plugin, and the project from init passes its test", async () => {
    const cwd = project();
    await run(ROOT, [BUN, "pm", "pack", "--quiet", "--filename", join(cwd, "eddy.tgz")]);
    await run(cwd, [BUN, "add", "./eddy.tgz"]);
    expect(existsSync(join(cwd, "node_modules/@eddy-ml/eddy/tests"))).toBe(false);
    await expectWorkersToTrain(cwd, [BUN, "run", "eddy", "train"]);

    const made = scratch();
    await run(cwd, [BUN, "run", "eddy", "init", made]);
    expect(jsonIn(made, "package.json").dependencies).toEqual({ "@eddy-ml/eddy": `file:${join(cwd, "eddy.tgz")}` });
    await run(made, [BUN, "install"]);
    expect(await run(made, [BUN, "test"])).toContain("1 pass");
  });

  test("from a git URL, workers train with a local plugin", async () => {
    const [cwd, repository] = [project(), scratch()];
    for (const name of [...jsonIn(ROOT, "package.json").files, "package.json", "deno.json", "bunfig.toml"]) {
      cpSync(join(ROOT, name), join(repository, name), { recursive: true });
    }
    const git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.com"];
    for (const args of [["init"], ["add", "."], ["commit", "-m", "Eddy"]]) await run(repository, [...git, ...args]);
    await run(cwd, [BUN, "add", `git+${pathToFileURL(repository)}`]);
    await expectWorkersToTrain(cwd, [BUN, "run", "eddy", "train"]);
  });
});

test("the project that a checkout makes is well typed, and passes its test under Deno and Bun", async () => {
  const cwd = scratch();
  await run(cwd, [...RUNTIMES.deno, join(ROOT, "cli/init.ts"), "."]);
  await run(cwd, [DENO, "check", "plugins", "tests"]);
  await run(cwd, [DENO, "fmt", "--check"]);
  expect(await run(cwd, [DENO, "task", "test"])).toContain("1 passed");
  expect(await run(cwd, [BUN, "test"])).toContain("1 pass");
});
