import { describe, expect, test } from "bun:test";
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { briefly, cli, cliOk, metricsOf, ROOT } from "./support/cli.ts";
import { realData } from "./support/external.ts";
import { scratch } from "./support/scratch.ts";

const RUN = ["run_id=a", "accelerator=cpu"];
const example = (name) => join(ROOT, "examples", name, "train.yaml");

describe.each([["car_pressure", "car-pressure"], ["mnist", "mnist"]])("the %s example", (name, data) => {
  test("ends with the same bytes for 0, 1 and 3 workers, under either runtime", async () => {
    const weights = [];
    for (const [workers, runtime] of [[0, "deno"], [1, "deno"], [3, "deno"], [3, "bun"]]) {
      const args = [example(name), `dataset_root=${realData(data)}`, ...RUN, ...briefly(60), `num_workers=${workers}`];
      const { stdout, cwd } = await cliOk("train", args, { runtime });
      const losses = metricsOf(join(cwd, "outputs/a/train")).map((line) => line["loss/online/total/U1"]);
      expect(losses.at(-1)).toBeLessThan(losses[0]);
      weights.push(Bun.hash(readFileSync(join(cwd, /Checkpoint: (.*)/.exec(stdout)[1], "model.safetensors"))));
    }
    expect(weights).toEqual(Array(4).fill(weights[0]));
  });
});

test.each(["tri_mesh.ply", "press.npy"])("a car whose %s is cut off is named", async (file) => {
  const root = scratch({ "train.txt": "001", "test.txt": "001" });
  mkdirSync(join(root, "data/001"), { recursive: true });
  for (const name of ["tri_mesh.ply", "press.npy"]) {
    writeFileSync(join(root, "data/001", name), readFileSync(realData(`car-pressure/data/001/${name}`)));
  }
  truncateSync(join(root, "data/001", file), 5000);
  const { status, stderr } = await cli("train", [example("car_pressure"), `dataset_root=${root}`, ...RUN]);
  expect(stderr).toContain(join(root, "data/001", file));
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(1);
});
