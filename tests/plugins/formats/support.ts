import { expect } from "bun:test";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { EddyError } from "../../../core/mod.ts";
import { MESH_EXTENSIONS } from "../../../plugins/formats/meshes/read_mesh.ts";
import { readArrays, readMesh } from "../../../plugins/formats/mod.ts";
import { scratch } from "../../support/scratch.ts";

export const MOD_URL = new URL("../../../plugins/formats/mod.ts", import.meta.url).href;
export const FIXTURES = fileURLToPath(new URL("../../fixtures/formats/", import.meta.url));

/** The path of a new file with this content. */
export function file(name, content) {
  return join(scratch({ [name]: content }), name);
}

/** Compares with a tolerance that is relative for large values and absolute for small ones. */
export function expectClose(found, expected, tolerance) {
  expect(found.length).toBe(expected.length);
  const close = (value, i) => Math.abs(found[i] - value) <= tolerance * Math.max(1, Math.abs(value));
  expect([...expected].flatMap((value, i) => close(value, i) ? [] : [{ i, value, found: found[i] }])).toEqual([]);
}

/** Holds that `read` refuses the file with an error that names it and has these words. */
export async function expectRefusal(read, path, words) {
  const error = await read(path).then(() => "no error", (error) => error);
  expect(error).toBeInstanceOf(EddyError);
  expect(error.message).toStartWith(path);
  expect(error.message).toContain(words);
}

/** An array as plain values. */
export function plain({ dtype, shape, data }) {
  return { dtype, shape, values: Array.from(data, Number) };
}

export function mapValues(record, convert) {
  return Object.fromEntries(Object.entries(record ?? {}).map(([name, value]) => [name, convert(value)]));
}

/** A mesh as plain values, with a list for each cell: its type, then its points. */
export function plainMesh({ points, cells: { offsets, connectivity, types }, pointData, cellData, fieldData }) {
  return {
    points: plain(points),
    cells: Array.from(types, (type, i) => [type, ...connectivity.subarray(offsets[i], offsets[i + 1])]),
    pointData: mapValues(pointData, plain),
    cellData: mapValues(cellData, plain),
    fieldData: mapValues(fieldData, plain),
  };
}

/** What Python's libraries read from the files that `generate.py` put into a folder. */
export function referenceValues(folder) {
  return JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));
}

/** Any file's contents in the form of `referenceValues`. */
export async function readPlain(path) {
  const isMesh = MESH_EXTENSIONS.includes(extname(path).toLowerCase());
  return isMesh ? plainMesh(await readMesh(path)) : mapValues(await readArrays(path), plain);
}

/** The bytes of a fixture. */
export function fixture(name) {
  return readFileSync(join(FIXTURES, name));
}

/** A copy of a fixture in which the first match of some text is replaced. */
export function edited(name, from, to) {
  const text = fixture(name).toString("latin1");
  expect(text).toMatch(from);
  return file(name, Buffer.from(text.replace(from, to), "latin1"));
}
