import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { openZip, writeNpz } from "../../../plugins/formats/mod.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { MOD_URL } from "./support.ts";

const WRITE_GRID = `import json, sys, numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter
path, mode, count = sys.argv[1], sys.argv[2], int(sys.argv[3])
random = np.random.default_rng(0)
xyz, velocity, ids = random.random((count, 3)), random.random((count, 3)), random.integers(0, count, 8 * count)
points, cells, grid = vtkPoints(), vtkCellArray(), vtkUnstructuredGrid()
points.SetData(numpy_to_vtk(xyz))
cells.SetData(numpy_to_vtkIdTypeArray(np.arange(count + 1) * 8, deep=True), numpy_to_vtkIdTypeArray(ids))
grid.SetPoints(points)
grid.SetCells(12, cells)
array = numpy_to_vtk(velocity)
array.SetName("U")
grid.GetCellData().AddArray(array)
writer = vtkXMLUnstructuredGridWriter()
writer.SetDataMode({"ascii": 0, "base64": 1}.get(mode, 2))
writer.SetEncodeAppendedData(False)
writer.SetHeaderTypeToUInt64()
writer.SetCompressorType(1 if mode == "zlib" else 0)
if mode == "zlib": writer.SetCompressionLevel(1)
writer.SetInputData(grid)
writer.SetFileName(path)
assert writer.Write()
print(json.dumps([xyz.sum(), velocity.sum(), int(ids.sum())]))`;

const READ_GRID = `import process from "node:process";
import { readMesh } from "${MOD_URL}";
const start = performance.now();
const { points, cells, cellData } = await readMesh(process.env.GRID);
const seconds = (performance.now() - start) / 1000;
const arrays = [points.data, cellData.U.data, cells.connectivity, cells.offsets, cells.types];
const peak = process.resourceUsage().maxRSS * 1024;
const sums = arrays.slice(0, 3).map((data) => data.reduce((sum, value) => sum + value, 0));
console.log(JSON.stringify({ seconds, peak, sums, held: arrays.reduce((sum, data) => sum + data.byteLength, 0) }));`;

test.each([["raw", 8.4e6], ["base64", 6.4e6], ["zlib", 13e6], ["ascii", 4.7e6]])(
  "a 1 GB .vtu file (%s) loads in under twice its arrays' size in memory, in Deno and Bun",
  (mode, count) => {
    const path = join(scratch(), "large.vtu");
    const expected = JSON.parse(python(WRITE_GRID, path, mode, String(count)));
    const { size } = statSync(path);
    expect(size).toBeGreaterThan(1e9);
    for (const [name, runtime, flag] of [["Deno", process.env.EDDY_DENO, "eval"], ["Bun", process.execPath, "-e"]]) {
      const run = spawnSync(runtime, [flag, READ_GRID], { encoding: "utf8", env: { ...process.env, GRID: path } });
      expect(run.stderr).toBe("");
      const { seconds, peak, held, sums } = JSON.parse(run.stdout);
      const [fileMb, heldMb, peakMb] = [size, held, peak].map((bytes) => Math.round(bytes / 1e6));
      console.log(
        `${mode}, ${name}: file ${fileMb} MB, arrays ${heldMb} MB, peak ${peakMb} MB, ${seconds.toFixed(1)} s`,
      );
      sums.forEach((sum, i) => expect(sum / expected[i]).toBeCloseTo(1, 9));
      expect(peak).toBeGreaterThan(held);
      expect(peak).toBeLessThan(2 * held);
    }
    rmSync(path);
  },
);

test("an archive of more than 4 GiB is written and streamed", async () => {
  const path = join(scratch(), "large.npz");
  const block = { data: new Uint8Array(2 ** 30).fill(7), shape: [2 ** 30] };
  await writeNpz(path, { a: block, b: block, c: block, d: block, last: { data: Int32Array.of(5), shape: [1] } });
  expect(python("import sys, numpy; print(numpy.load(sys.argv[1])['last'])", path).trim()).toBe("[5]");
  const { entries, close } = await openZip(path);
  let size = 0;
  for (const entry of entries) for await (const piece of entry.stream()) size += piece.length;
  close();
  rmSync(path);
  expect(size).toBe(2 ** 32 + 5 * 128 + 4);
});
