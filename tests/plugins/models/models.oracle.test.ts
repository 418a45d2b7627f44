import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { countParameters } from "../../../core/mod.ts";
import { asFloat32, asInt32, readSafetensors } from "../../../plugins/formats/mod.ts";
import { oracleFolders } from "../../support/oracle.ts";
import { compute, expectMatch, modelOf, onEachBackend } from "./support.ts";

async function read(folder, name) {
  const { tensors } = await readSafetensors(join(folder, `${name}.safetensors`));
  return Object.fromEntries(
    Object.entries(tensors).filter(([key]) => !key.endsWith(".padding_tensor"))
      .map(([key, array]) => [key, array.dtype === "int64" ? asInt32(array) : asFloat32(array)]),
  );
}

const shapes = (entries) => Object.fromEntries(entries.map(([name, { shape }]) => [name, shape]));

for (const { name, path } of oracleFolders("models")) {
  describe(name, () => {
    const config = JSON.parse(readFileSync(join(path, "config.json"), "utf8"));

    test("has Noether's parameters and frequencies", async () => {
      const [model, weights] = await Promise.all([modelOf(config.model), read(path, "weights")]);
      expect(shapes([...model.parameters, ...model.buffers])).toEqual(shapes(Object.entries(weights)));
      expect(countParameters(model)).toBe(config.parameter_count);
      for (const [key, buffer] of model.buffers) expect(buffer.initial(), key).toEqual(weights[key].data);
    });

    onEachBackend("gives Noether's outputs, loss and gradients", async (backend) => {
      const [inputs, weights, outputs, grads] = await Promise.all(
        ["inputs", "weights", "outputs", "grads"].map((file) => read(path, file)),
      );
      const results = await compute(backend, await modelOf(config.model), inputs, {
        weights,
        lossOver: Object.keys(outputs),
      });
      expectMatch(results, { outputs, grads });
      expect(Math.abs(results.loss.data[0] / config.loss - 1)).toBeLessThanOrEqual(1e-5);
    });
  });
}
