import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { inspectFile } from "../../../plugins/formats/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { expectRefusal, file, fixture, FIXTURES, MOD_URL, readPlain, referenceValues } from "./support.ts";

const expected = referenceValues(FIXTURES);
const names = Object.keys(expected);

test.each(names)("%s reads as in Python, whatever the case of its name", async (name) => {
  expect(await readPlain(file(name.toUpperCase(), fixture(name)))).toEqual(expected[name]);
});

test("Deno reads and writes what Bun does", async () => {
  const folder = scratch();
  const written = ["a.npz", "a.pt", "a.vtp"].map((name) => join(folder, name));
  const paths = [...names.map((name) => join(FIXTURES, name)), ...written];
  const script = `import * as formats from "${MOD_URL}";
    const [npz, pt, vtp] = Deno.args.slice(-3);
    const points = { data: Float32Array.of(1, 2, 3), shape: [1, 3] };
    await Promise.all([formats.writeNpz(npz, { points }), formats.writeTorchTensor(pt, points), formats.writeVtp(vtp, { points })]);
    console.log(JSON.stringify(await Promise.all(Deno.args.map(formats.inspectFile))));`;
  const { stdout, stderr } = spawnSync(process.env.EDDY_DENO, ["eval", script, ...paths], { encoding: "utf8" });
  expect(stderr).toBe("");
  const summaries = JSON.parse(stdout);
  expect(summaries).toEqual(await Promise.all(paths.map(inspectFile)));
  expect(summaries.slice(-3).map(({ arrays }) => arrays[0].first)).toEqual(written.map(() => [1, 2, 3]));
});

const SAVED_AS = {
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "CR": (text) => text.replaceAll("\n", "\r"),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "big-endian UTF-16 without a mark": (text) => Buffer.from(text, "utf16le").swap16(),
  "trailing spaces": (text) => text.replaceAll("\n", " \t\n"),
  "no last line end": (text) => text.trimEnd(),
};

test.each(Object.keys(SAVED_AS))("text files saved with %s read like clean ones", async (form) => {
  for (const name of names.filter((name) => /ascii|inline/.test(name))) {
    expect(await readPlain(file(name, SAVED_AS[form](fixture(name).toString())))).toEqual(expected[name]);
  }
});

test.each(names.filter((name) => !name.endsWith(".obj")))("%s is refused by name when cut off", async (name) => {
  const bytes = fixture(name);
  await expectRefusal(readPlain, file(name, bytes.subarray(0, Math.floor(bytes.length * 0.93))), "cut off");
});

test("a missing, empty or unknown file and a folder are refused by name", async () => {
  const folder = scratch({ "empty.vtu": "", "folder.npy/x": "", "notes.txt": "x" });
  await expectRefusal(inspectFile, join(folder, "missing.ply"), "no such file");
  await expectRefusal(inspectFile, join(folder, "empty.vtu"), "empty");
  await expectRefusal(inspectFile, join(folder, "folder.npy"), "it is a folder");
  await expectRefusal(inspectFile, join(folder, "notes.txt"), ".vtu, .vtp");
});

test("a file of another kind is refused under every extension", async () => {
  for (const name of new Map(names.map((name) => [name.split(".")[1], name])).values()) {
    await expectRefusal(inspectFile, file(name, "<!DOCTYPE html>\n<html>Not found</html>\n"), "");
    const pointer = file(name, "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 5\n");
    await expectRefusal(inspectFile, pointer, "git lfs pull");
  }
});

test("inspectFile counts an STL file's corners and its distinct points", async () => {
  expect(await inspectFile(join(FIXTURES, "meshio_binary.stl"))).toEqual({
    format: "stl",
    reader: "eddy",
    points: 12,
    merged_points: 4,
    cells: 4,
    cell_types: { 5: 4 },
    bounds: [0, 1.5, 0, 1, -1, 0],
    arrays: [{ name: "points", association: "geometry", dtype: "float32", shape: [12, 3], sum: 4.5, first: [0, 0, 0] }],
  });
});
