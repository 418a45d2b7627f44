import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { train } from "../../../mod.ts";
import { readMesh } from "../../../plugins/formats/mod.ts";
import { briefly, ROOT, RUNTIMES } from "../../support/cli.ts";
import { python, realData } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { ellipsoid, stlOf } from "./support.ts";

const PEAK = `import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024))`;

test.each(["train.yaml", "best.yaml"])(
  "an STL of a million points takes under 2 GiB with the cars' %s",
  async (config) => {
    const folder = scratch();
    const overrides = [
      `dataset_root=${realData("car-pressure")}`,
      `output_path=${folder}`,
      "trainer.callbacks=[]",
      ...briefly(2),
    ];
    const run = await train(join(ROOT, "examples", "car_pressure", config), { overrides, quiet: true });
    writeFileSync(join(folder, "large.stl"), stlOf(ellipsoid([0.9, 0.7, 2.5], 1000, 1000)));
    const command = [
      join(ROOT, "cli", "predict.ts"),
      run.folder,
      join(folder, "large.stl"),
      "--out",
      folder,
      "accelerator=cpu",
    ];
    const peak = Number(python(PEAK, ...RUNTIMES.deno, ...command));
    console.log(`${config}: ${(peak / 2 ** 30).toFixed(2)} GiB`);
    expect(peak).toBeLessThan(2 * 2 ** 30);
    expect((await readMesh(join(folder, "large.vtp"))).pointData.surface_pressure.shape).toEqual([1_000_002]);
  },
);
