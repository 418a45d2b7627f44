import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { ndarray } from "../../../core/mod.ts";
import { readMesh, writeVtp } from "../../../plugins/formats/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { edited, expectRefusal, file, fixture, FIXTURES, plainMesh } from "./support.ts";

const read = async (name, content) => plainMesh(await readMesh(file(name, content)));

test("numbers in text are rounded as JavaScript rounds them, across the reader's windows", async () => {
  const spellings = [String, (x) => x.toPrecision(7), (x) => x.toExponential(18).toUpperCase(), (x) => x.toFixed(3)];
  const value = fc.oneof(
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer().map((n) => n / 1000),
    fc.integer().map((n) => Math.sin(n) * 10 ** (n % 50)),
  );
  const samples = await fc.sample(fc.tuple(value, fc.nat(3)), { seed: 1, numRuns: 30_000 });
  const words = samples.map(([x, i]) => spellings[i](x));
  words.push("+.5", "5.", "1e5", "-0", "007", "9007199254740993", "1e23", "9007199254740993.0001", "0e-40");
  const text = words.map((word, i) => i % 3 ? ` ${word}` : `\nv ${word}`).join("");
  expect(text.length).toBeGreaterThan(2 ** 18);
  expect((await read("a.obj", text)).points.values).toEqual(words.map(Number));
  expect((await read("a.obj", "v nan -inf -nan(ind)")).points.values).toEqual([NaN, -Infinity, NaN]);
});

test("OBJ: relative indices, slashes, colours, comments, continued lines and lines", async () => {
  const { cells } = await read(
    "a.obj",
    "# v 9 9 9\no thing\nv 0 0 0 1 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf -3//1 -2//1 -1//1 # top\nv 1 1 0\nf 1/1 2/2 \\\n 4/4 3/3\nl 1 4",
  );
  expect(cells).toEqual([[3, 0, 3], [5, 0, 1, 2], [9, 0, 1, 3, 2]]);
});

test("PLY: any mix of types, lists and elements reads alike as text and in both byte orders", async () => {
  const header = (format) =>
    `ply\nformat ${format} 1.0\nelement camera 1\nproperty short view\nelement vertex 4\nproperty uchar red\n` +
    "property float x\nproperty double y\nproperty short z\nelement face 2\nproperty list uchar float uv\n" +
    "property list int ushort vertex_index\nproperty int16 zone\nend_header\n";
  const records = [
    [["Int16", 9]],
    ...[0, 1, 2, 3].map((i) => [["Uint8", 200 + i], ["Float32", i / 2], ["Float64", i / 10], ["Int16", -i]]),
    [["Uint8", 1], ["Float32", 0.5], ["Int32", 3], ...[0, 1, 2].map((i) => ["Uint16", i]), ["Int16", -7]],
    [["Uint8", 0], ["Int32", 4], ...[3, 2, 1, 0].map((i) => ["Uint16", i]), ["Int16", 300]],
  ];
  const binary = (littleEndian) =>
    records.flat().map(([type, value]) => {
      const view = new DataView(new ArrayBuffer(globalThis[`${type}Array`].BYTES_PER_ELEMENT));
      view[`set${type}`](0, value, littleEndian);
      return Buffer.from(view.buffer);
    });
  const text = records.map((record) => record.map(([, value]) => value).join(" ")).join("\n");
  const mesh = await read("a.ply", header("ascii") + text);
  expect(mesh.points.values.slice(3, 9)).toEqual([0.5, 0.1, -1, 1, 0.2, -2]);
  expect(mesh.cells).toEqual([[5, 0, 1, 2], [9, 3, 2, 1, 0]]);
  expect([mesh.pointData.red.values, mesh.cellData.zone.values]).toEqual([[200, 201, 202, 203], [-7, 300]]);
  for (const order of ["little", "big"]) {
    const bytes = Buffer.concat([Buffer.from(header(`binary_${order}_endian`)), ...binary(order === "little")]);
    expect(await read("a.ply", bytes)).toEqual(mesh);
  }
});

test("STL: a binary file may begin with solid, and a text file may shout", async () => {
  const mesh = await read("a.stl", fixture("meshio_binary.stl"));
  expect(await read("a.stl", fixture("meshio_binary.stl").fill("solid ", 0, 80))).toEqual(mesh);
  const shouted = fixture("meshio_ascii.stl").toString().toUpperCase().replace("VERTEX 0.0", "VERTEX -0.0");
  expect(await read("a.stl", shouted)).toEqual(mesh);
});

test("XML: comments, single quotes, entities and base64 broken into lines", async () => {
  const name = "surface_inline_None_32_LittleEndian_1.vtp";
  const text = fixture(name).toString()
    .replace("<Piece", "<!-- <Piece> - -- --><Piece")
    .replace('Name="zone"', "Name = 'z&#111;n&#x65;'")
    .replace(/^\s*[\w+/=]{12,}$/gm, (data) => data.replace(/\S{7}/g, "$&\n"));
  expect(await read(name, text)).toEqual(await read(name, fixture(name)));
});

const ASCII_VTU = "grid_ascii_None_32_LittleEndian_2.vtu";
const RAW_VTP = "surface_raw_None_64_BigEndian_1.vtp";

test.each([
  ["grid_42_ascii.vtk", "POINTS 8", "POINTS 8000000000", "expected 24000000000 numbers for POINTS"],
  ["grid_51_binary.vtk", "POINTS 8", "POINTS 8000000000", "expected 96000000000 bytes for POINTS"],
  ["grid_42_ascii.vtk", "CELLS 4", "CELLS 3", "do not make the expected 3 cells"],
  ["grid_42_ascii.vtk", "3 5 6 7", "3 5 6 8", "cell 2 uses point 8"],
  ["grid_42_ascii.vtk", "-1.75", "-1,75", ':14: expected a number for POINTS (24 in all), found "-1,75"'],
  ["grid_42_ascii.vtk", "ASCII", "EBCDIC", '"EBCDIC"'],
  ["grid_42_ascii.vtk", "POINTS 8 float", "POINTS 8 quad", 'the type "quad"'],
  ["rectilineargrid_3x2x2_ascii.vtk", "DIMENSIONS 3", "DIMENSIONS 3000000", "too short"],
  [ASCII_VTU, 'NumberOfPoints="8"', 'NumberOfPoints="9"', "the points (27 in all)"],
  [ASCII_VTU, 'NumberOfComponents="3"', 'NumberOfComponents="2"', "same type and components"],
  [ASCII_VTU, 'type="UnstructuredGrid"', 'type="ImageData"', '"ImageData" is not supported'],
  [RAW_VTP, /NumberOfPoints="8"/, 'NumberOfPoints="8000000000"', "expected 96000000000 bytes for the points"],
  [RAW_VTP, 'encoding="raw"', 'encoding="hex"', 'the encoding "hex"'],
  ["grid_raw_ZLib_64_LittleEndian_1.vtu", "vtkZLib", "vtkZstd", '"vtkZstdDataCompressor" is not supported'],
  ["meshio_ascii.ply", "vertex 4", "vertex 5", "expected"],
  ["meshio_ascii.ply", "face 4", "face 3", "expected the file to end"],
  ["meshio_binary.ply", "vertex 4", "vertex 4000000000", "expected 96000000000 bytes"],
  ["meshio_binary.ply", "binary_little_endian", "binary_middle_endian", '"binary_middle_endian"'],
  ["meshio_binary.stl", "\x04\0\0\0", "\0\0\0\x7f", "for 2130706432 triangles"],
  ["meshio_binary.stl", "\x04\0\0\0", "\x03\0\0\0", "expected 3 triangles"],
  ["meshio_ascii.obj", "f 1 2 3", "f 1 2", "at least 3 vertices"],
  ["meshio_ascii.obj", "f 1 2 3", "f 0 1 2", 'from 1 to 4, found "0"'],
])("an inconsistent %s is refused with what was expected (%#)", async (name, from, to, words) => {
  await expectRefusal(readMesh, edited(name, from, to), words);
});

test("writeVtp keeps every kind of cell and array, and makes the folder", async () => {
  const mesh = await readMesh(join(FIXTURES, RAW_VTP));
  const path = join(scratch(), "new", "a.vtp");
  await writeVtp(path, mesh);
  expect(plainMesh(await readMesh(path))).toEqual(plainMesh(mesh));
});

test("writeVtp gives bare points a vertex each", async () => {
  const path = join(scratch(), "a.vtp");
  await writeVtp(path, { points: ndarray(new Float32Array(6), [2, 3]) });
  expect(plainMesh(await readMesh(path)).cells).toEqual([[1, 0], [1, 1]]);
});

test("writeVtp refuses what it cannot write and leaves nothing behind", async () => {
  const folder = scratch({ "taken.vtp/x": "" });
  const volume = await readMesh(join(FIXTURES, "grid_42_ascii.vtk"));
  const { points } = volume;
  const short = { points, pointData: { p: ndarray(new Float32Array(7)) } };
  await expectRefusal((path) => writeVtp(path, volume), join(folder, "a.vtp"), "VTK type 12");
  await expectRefusal((path) => writeVtp(path, short), join(folder, "a.vtp"), "expected 8 rows");
  await expectRefusal((path) => writeVtp(path, { points }), join(folder, "taken.vtp"), "cannot write");
  expect(readdirSync(folder)).toEqual(["taken.vtp"]);
});
