import { expect } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { asFloat32, asInt32, readSafetensors } from "../../../plugins/formats/mod.ts";
import { build } from "../../support/build.ts";
import { oracleFolders } from "../../support/oracle.ts";
import { compute, distance, modelOf, onEachBackend } from "../models/support.ts";

async function read(path) {
  const arrays = Object.entries((await readSafetensors(path)).tensors);
  return Object.fromEntries(
    arrays.map(([key, array]) => [key, (array.dtype === "int64" ? asInt32 : asFloat32)(array)]),
  );
}

for (const { path: folder } of oracleFolders("models")) {
  for (const file of readdirSync(folder).filter((name) => name.endsWith("_model.th"))) {
    onEachBackend(`the weights of ${file} give Noether's outputs`, async (backend) => {
      const model = await modelOf(JSON.parse(readFileSync(join(folder, "config.json"), "utf8")).model);
      const initializer = await build("initializers", { kind: "checkpoints.PreviousRun", path: join(folder, file) });
      const weights = Object.fromEntries((await initializer(model)).weights);
      const results = await compute(backend, model, await read(join(folder, "inputs.safetensors")), { weights });
      for (const [name, expected] of Object.entries(await read(join(folder, "outputs.safetensors")))) {
        expect(distance(results[name], expected), name).toBeLessThanOrEqual(1e-5);
      }
    });
  }
}
