import { expect, test } from "bun:test";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { evaluate } from "../../../mod.ts";
import { writeReport } from "../../../plugins/report/mod.ts";
import { cli, ROOT } from "../../support/cli.ts";
import { scratch } from "../../support/scratch.ts";
import { aero, bytesBelow, expectNear, failure, folderOf, IN_PLACE, logOf, mean } from "../trainers/support.ts";
import { OFFLINE, run, seriesOf, tiny } from "../trainers/support.ts";
import { contentOf, floatsOf, MARKUP } from "./support.ts";

const METRICS = { kind: "aero.FieldMetrics", dataset_key: "test" };
const withCallbacks = (...callbacks) => ({ trainer: { callbacks } });
const norm = (values) => Math.hypot(...values);

test("a run leaves a report whose curves are its metrics", async () => {
  const { folder } = await run(tiny(withCallbacks(OFFLINE)));
  const [{ curves, progress, fields }] = contentOf(folder).runs;
  const drawn = (label) => {
    const { update, values } = curves.find((curve) => curve.chart === "loss" && curve.label === label);
    return Object.fromEntries(update.map((at, index) => [at, values[index]]));
  };
  expectNear(drawn("training"), seriesOf(folder, "loss/online/total/U1"));
  expectNear(drawn("test"), seriesOf(folder, "loss/test/total"));
  expect([progress.status, progress.update, fields]).toEqual(["finished", 12, []]);
  expect(progress.seconds.total).toBeGreaterThan(progress.seconds.updates + progress.seconds.data);
});

test("it is there during a run, without the default callbacks too", async () => {
  const plugins = scratch({
    "spy.ts": `import { copyFileSync } from "node:fs";
      import { define, definePlugin, v } from "@eddy-ml/eddy";
      const Copy = define(v.strictObject({}), (_, { training: { run } }) => ({
        fire: () => copyFileSync(run.folder + "/report.html", run.folder + "/early.html"),
      }));
      export default definePlugin({ name: "spy", callbacks: { Copy } });`,
  });
  const config = tiny(withCallbacks({ kind: "spy.Copy", every_n_updates: 7 }));
  config.plugins.push(join(plugins, "spy.ts"));
  const { folder } = await run(config, { trainer: { add_default_callbacks: false } });
  expect(contentOf(join(folder, "early.html")).runs[0].progress.status).toBe("running");
});

test("a run that fails is reported as stopped, and a resume adds to its time", async () => {
  const config = tiny(withCallbacks({ kind: "probe.Fail", at: 5, every_n_updates: 1 }));
  await failure(run(config));
  const note = join(folderOf(config), "report", "progress.json");
  expect(contentOf(folderOf(config)).runs[0].progress).toMatchObject({ status: "stopped", update: 5 });
  writeFileSync(note, readFileSync(note, "utf8").replace(/"total":[^,]*/, '"total":1000'));
  const { progress } = contentOf((await run(config, IN_PLACE, withCallbacks())).folder).runs[0];
  expect([progress.status, progress.seconds.total > 1000]).toEqual(["finished", true]);
});

test("a report that cannot be written costs a run a warning, and none of its bits", async () => {
  const [whole, blocked] = [aero({}, withCallbacks(METRICS)), aero({}, withCallbacks(METRICS))];
  mkdirSync(join(folderOf(blocked), "report.html"), { recursive: true });
  writeFileSync(join(folderOf(blocked), "report"), "");
  const states = [];
  for (const config of [whole, blocked]) {
    const files = Object.entries(bytesBelow(join((await run(config)).folder, "checkpoints")));
    states.push(files.filter(([name]) => !name.endsWith("manifest.json")));
  }
  expect(states[1]).toEqual(states[0]);
  expect(logOf(folderOf(blocked))).toMatch(/warning: The report is not up to date: .*report\.html: cannot write/);
});

test("a run that is refused its folder, and an evaluation, leave the report alone", async () => {
  const config = aero({}, withCallbacks(METRICS, { kind: "report.Html" }));
  const { folder } = await run(config);
  const before = bytesBelow(folder);
  await expect(run(config)).rejects.toThrow("already holds a run");
  const evaluation = await evaluate(folder, { quiet: true });
  expect(bytesBelow(folder)).toEqual(before);
  await writeReport([evaluation.folder], join(evaluation.folder, "report.html"));
  expect(contentOf(evaluation.folder).runs[0].fields).toEqual(contentOf(folder).runs[0].fields);
});

test.each([
  ["all points", {}, {}, /^the ellipsoid with/],
  ["padded batches", { wrappers: [{ kind: "probe.Ragged" }] }, { batch_size: 3 }, /^sample [012]$/],
])(
  "the samples shown for %s lie on the shape and have the logged errors",
  async (_, dataset, more, names) => {
    const axes = [1.5, 0.5, 1];
    const { folder, metrics } = await run(
      aero({ ...dataset, min_axes: axes, max_axes: axes }, withCallbacks({ ...METRICS, ...more })),
    );
    const [pressure, velocity] = contentOf(folder).runs[0].fields;
    for (const { field, errors, samples } of [pressure, velocity]) {
      const shown = [samples.best, samples.median, samples.worst];
      const recomputed = shown.map(({ error, truth }) => norm(floatsOf(error)) / norm(floatsOf(truth)));
      expectNear(recomputed, errors.toSorted((a, b) => a - b));
      expectNear(mean(recomputed), metrics[`loss/test/${field}_l2err`]);
    }
    for (const { name, positions, points } of Object.values(pressure.samples)) {
      expect(name).toMatch(names);
      const xyz = floatsOf(positions);
      const radii = Array.from({ length: points }, (_, at) => norm(axes.map((axis, i) => xyz[3 * at + i] / axis)));
      expectNear(radii, radii.map(() => 1));
    }
  },
);

test("`report` compares runs, lists the keys that differ, and keeps passwords out", async () => {
  const output_path = scratch();
  const a = await run(tiny({ output_path, run_id: "a", name: MARKUP }));
  const b = await run(tiny({ output_path, run_id: "b", name: "redis://me:secret@localhost", seed: 3 }));
  const { status, cwd } = await cli("report", [a.folder, b.folder, `${a.folder}/.`], { runtime: "bun" });
  const { runs, differences } = contentOf(cwd);
  expect([status, runs.map(({ label }) => label)]).toEqual([0, ["a", "b"]]);
  expect(Object.fromEntries(differences)).toEqual({ name: [MARKUP, "redis://me:…@localhost"], seed: [null, "3"] });
  for (const folder of [cwd, b.folder]) {
    expect(readFileSync(join(folder, "report.html"), "utf8").includes("secret")).toBe(false);
  }

  const other = scratch({ "notes.html": "mine" });
  await expect(writeReport([a.folder], join(other, "notes.html"))).rejects.toThrow("notes.html is not a report");
  await expect(writeReport([a.folder, b.folder], join(a.folder, "report.html"))).rejects.toThrow("of the run in that");
  await expect(writeReport([other], join(other, "new.html"))).rejects.toThrow("has no hp_resolved.yaml");
  await expect(writeReport([], join(other, "new.html"))).rejects.toThrow("name the runs");
  expect(existsSync(join(other, "new.html"))).toBe(false);

  writeFileSync(join(a.folder, "report", "progress.json"), '{"version":1,"no');
  const damaged = await cli("report", [a.folder, "--out", "deep/a.html"], { runtime: "bun" });
  expect([damaged.status, damaged.stderr]).toEqual([0, expect.stringContaining("progress.json is damaged")]);
});

test("the bundled script is up to date", async () => {
  const { status, stderr } = await cli(join(ROOT, "tools", "bundle_report.ts"), ["--check"], { cwd: ROOT });
  expect([stderr, status]).toEqual(["", 0]);
});
