import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig } from "../../core/mod.ts";
import { box, floats, folderOf } from "../plugins/cfd/support.ts";
import { cli, cliOk } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

const runtime = "bun";
const withPressure = (size, values) => box(size, { pointData: { p: floats(values, [8]) } });
// Sums of squares in float32, or around 0, would lose the spread of these.
const [LOW, HIGH] = [1e7, 1e7 + 2];
const root = await folderOf({
  "a.vtp": withPressure([1, 2, 3], Array(8).fill(LOW)),
  "b.vtp": withPressure([4, 1, 1], Array(8).fill(HIGH)),
});
const dataset = (folder) => ["kind=cfd.MeshFolder", `root=${folder}`, "split=all", "arrays.surface_pressure=p"];

async function statsOf(args) {
  const { stdout } = await cliOk("data", ["stats", ...args], { runtime });
  return (await loadConfig(join(scratch({ "figures.yaml": stdout }), "figures.yaml"), [])).value;
}

test("inspect prints a mesh's counts, bounds and arrays", async () => {
  expect((await cliOk("data", ["inspect", join(root, "a.vtp")])).stdout).toBe(`points  8
cells   6 (6 quad)
bounds  x 0 to 1, y 0 to 2, z 0 to 3

array  association  type     shape  mean
p      point        float32  [8]    10000000
`);
});

test("stats prints figures in float64, as a config", async () => {
  expect(await statsOf([...dataset(root), "excluded_properties=[surface_normals]", "--logscale"])).toEqual({
    raw_pos_min: [0],
    raw_pos_max: [4],
    surface_domain_min: [0, 0, 0],
    surface_domain_max: [4, 2, 3],
    surface_pressure_mean: [expect.closeTo(LOW + 1, 7)],
    surface_pressure_std: [expect.closeTo(Math.sqrt(16 / 15), 7)],
    surface_pressure_logscale_mean: [expect.closeTo((Math.log1p(LOW) + Math.log1p(HIGH)) / 2, 12)],
    surface_pressure_logscale_std: [expect.closeTo(Math.sqrt(16 / 15) / (LOW + 2), 12)],
  });
});

test("stats of a whole config are of the raw samples that its training set's wrappers leave", async () => {
  const config = join(import.meta.dir, "../../examples/mesh_folder/train.yaml");
  const wrappers = "datasets.train.wrappers=[{kind: wrappers.Subset, indices: [1, 1]}]";
  expect(await statsOf([config, `dataset_root=${root}`, "datasets.train.split=all", wrappers]))
    .toMatchObject({ surface_domain_max: [4, 1, 1], surface_pressure_mean: [HIGH], surface_pressure_std: [1] });
});

const whole = readFileSync(join(root, "a.vtp"), "latin1");
const bad = await folderOf({ "nan/run 7.vtp": withPressure([1, 1, 1], [0, 0, NaN, 0, 0, 0, 0, 0]) });
for (
  const [name, content] of Object.entries({
    "cut.vtp": whole.slice(0, -80),
    "inconsistent.vtp": whole.replace('NumberOfPoints="8"', 'NumberOfPoints="9"'),
    "huge.vtk": "# vtk DataFile Version 3.0\nx\nBINARY\nDATASET POLYDATA\nPOINTS 2000000000 double\n",
    "zstd.vtp": whole.replace("<VTKFile", '<VTKFile compressor="vtkZstdDataCompressor"'),
  })
) writeFileSync(join(bad, name), content, "latin1");

test.each([
  ["a cut-off file", ["inspect", join(bad, "cut.vtp")], 1, /cut.vtp: .*expected/],
  ["an inconsistent file", ["inspect", join(bad, "inconsistent.vtp")], 1, /inconsistent.vtp: .*expected/],
  ["a header that asks for 48 GB", ["inspect", join(bad, "huge.vtk")], 1, /huge.vtk: .*expected 48000000000 bytes/],
  ["an unsupported encoding", ["inspect", join(bad, "zstd.vtp")], 1, /zstd.vtp: .*vtkZstdDataCompressor/],
  ["NaN in a field", ["stats", ...dataset(join(bad, "nan"))], 1, /run 7.vtp: the array "p" holds NaN in row 2/],
  [
    "a missing array",
    ["stats", ...dataset(root), "arrays.surface_pressure=pMean"],
    1,
    /a.vtp has no point or cell array "pMean". It has the point array "p"/,
  ],
  ["a wrong action", ["inpsect"], 2, /Did you mean "inspect"/],
  ["an option of another action", ["stats", "--json"], 2, /data stats takes no --json/],
  ["a wrong dataset", ["preprocess", "ahmed", root, "--out", "x"], 2, /Did you mean "ahmedml"/],
  ["a folder in another layout", ["preprocess", "ahmedml", root, "--out", "x"], 2, /expected run_ID\/boundary_ID.vtp/],
  ["a wrong count", ["preprocess", "ahmedml", root, "--out", "x", "--workers", "many"], 2, /whole number/],
])("%s gets one clear line", async (_, args, expected, message) => {
  const { status, stdout, stderr } = await cli("data", args, { runtime });
  expect(stderr).toMatch(message);
  expect([status, stdout, stderr.split("\n").length]).toEqual([expected, "", 2]);
});
