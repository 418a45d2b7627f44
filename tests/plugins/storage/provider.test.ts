import { afterEach, expect, test } from "bun:test";
import { existsSync, mkdirSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { copyToLocal, readDatasetPaths, setUpSourceRoot } from "../../../plugins/storage/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { datasetFor, epochsOf, samples, zipOf } from "./support.ts";

const workingFolder = process.cwd();
afterEach(() => {
  delete process.env.EDDY_LOCAL;
  process.chdir(workingFolder);
});

function pathsFile(content, files = {}) {
  const folder = scratch({ "machine.yaml": content, ...files });
  process.env.EDDY_LOCAL = join(folder, "machine.yaml");
  return folder;
}
const rootOf = async (...config) => (await datasetFor({ identifier: "cars" }, ...config)).metadata.root;

test("an identifier is read from the global path, or from a copy if there is a local path", async () => {
  const [global, local] = [scratch(samples(2)), scratch()];
  const paths = { global_dataset_paths: { cars: global } };
  expect(await rootOf(paths)).toBe(global);
  expect(await rootOf({ ...paths, local_dataset_path: local, data_source_modes: { cars: "global" } })).toBe(global);
  expect(existsSync(join(local, "cars"))).toBe(false);
  expect(await rootOf({ ...paths, local_dataset_path: local })).toBe(join(local, "cars"));
  expect(existsSync(join(local, "cars", "1.txt"))).toBe(true);
});

test("the command line can give the paths", async () => {
  const global = scratch(samples(2));
  expect(await rootOf({}, [`global_dataset_paths.cars='${global}'`, "data_source_modes.cars=global"])).toBe(global);
});

test("eddy.local.yaml is found in the working folder, and the config wins over it", async () => {
  const folder = scratch({
    "eddy.local.yaml": "\ufeffglobal_dataset_paths: { cars: a, wings: ~/b }\r\nlocal_dataset_path: ssd\r\n",
  });
  process.chdir(folder);
  expect(await readDatasetPaths({ global_dataset_paths: { cars: "c" } })).toEqual({
    global_dataset_paths: { cars: join(folder, "c"), wings: join(homedir(), "b") },
    local_dataset_path: join(folder, "ssd"),
    data_source_modes: {},
  });
});

test("workers read the copy, whose paths are relative to the file that EDDY_LOCAL names", async () => {
  const folder = pathsFile("global_dataset_paths: { cars: cars.zip }\nlocal_dataset_path: ssd", {
    "cars.zip": zipOf(samples(4)),
  });
  const { batches } = await epochsOf({ identifier: "cars" }, 2);
  expect(batches).toEqual((await epochsOf({ root: join(folder, "ssd", "cars") }, 0)).batches);
});

test.each([
  ["", 'identifier: "cars" has no path on this machine. Set global_dataset_paths.cars in eddy.local.yaml'],
  ["global_dataset_paths: { car: a }", 'Did you mean "car"?'],
  [
    "global_dataset_path: { cars: a }",
    'machine.yaml: global_dataset_path: unknown key. Did you mean "global_dataset_paths"?',
  ],
  ["data_source_modes: { cars: ssd }", "machine.yaml: data_source_modes.cars: expected global or local"],
  ["local_dataset_path: [a]", "machine.yaml: local_dataset_path: expected a path"],
  ["global_dataset_paths: [a]", "machine.yaml: global_dataset_paths: expected a map"],
  ["just words", "machine.yaml: expected a map"],
  ["global_dataset_paths: { cars: packed }", "packed.zip has to be unpacked. Set local_dataset_path"],
])("the paths file %j gets a clear error", async (content, message) => {
  pathsFile(content, { "packed.zip": zipOf({}) });
  await expect(rootOf()).rejects.toMatchObject({ name: "ConfigError", message: expect.stringContaining(message) });
});

test("a missing EDDY_LOCAL matters only to a dataset with an identifier", async () => {
  process.env.EDDY_LOCAL = join(scratch(), "none.yaml");
  await expect(rootOf()).rejects.toThrow("none.yaml: EDDY_LOCAL names this paths file");
  expect((await datasetFor({ root: scratch(samples(2)) })).length).toBe(2);
});

test("a dataset has exactly one of root and identifier, which cannot lead out of the local folder", async () => {
  await expect(datasetFor({})).rejects.toThrow("set exactly one of root, identifier; found none");
  await expect(datasetFor({ root: "a", identifier: "b" })).rejects.toThrow("found root and identifier");
  const paths = { global_dataset_paths: { "..": scratch() }, local_dataset_path: join(scratch(), "ssd") };
  await expect(datasetFor({ identifier: ".." }, paths)).rejects.toThrow("becomes the name of a folder");
});

test("one caller runs a copy function while the others wait, and a failed one runs again", async () => {
  const paths = { global_dataset_paths: { cars: scratch(samples(1)) }, local_dataset_path: join(scratch(), "ssd") };
  const [local, calls] = [join(paths.local_dataset_path, "cars"), []];
  async function copy(from, to) {
    calls.push([from, to, existsSync(to)]);
    mkdirSync(to, { recursive: true });
    await sleep(20);
    if (calls.length === 1) throw new Error("cut short");
  }
  const setUp = (copy) => setUpSourceRoot(paths, "cars", { copy, log: memoryLog() });
  expect(await setUp(undefined)).toBe(paths.global_dataset_paths.cars);
  await expect(setUp(copy)).rejects.toThrow("cut short");
  expect(await Promise.all([copy, copy, copy].map(setUp))).toEqual([local, local, local]);
  expect(calls).toEqual([false, true].map((existed) => [paths.global_dataset_paths.cars, local, existed]));
  rmSync(local, { recursive: true });
  await setUp((from, to) => copyToLocal(from, to, { log: memoryLog() }));
  expect(existsSync(join(local, "0.txt"))).toBe(true);
});
