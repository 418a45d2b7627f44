import { describe, expect, test } from "bun:test";
import {
  buildModel,
  constant,
  gradients,
  input,
  ndarray,
  Random,
  scheduleOf,
  simplify,
  trace,
} from "../../../core/mod.ts";
import { lower } from "../../../plugins/onnx/lowering/lower.ts";
import { peakBytes } from "../../../plugins/onnx/runtime/memory.ts";
import { BACKENDS } from "../../support/backends.ts";
import { configure } from "../../support/build.ts";

const opsOf = (graph) =>
  scheduleOf(graph).map(({ op }) => op.fn ?? op.type).filter((name) => !["input", "constant"].includes(name));

test("a repeated computation is done once, and one that differs is kept", () => {
  const wave = (factor) => input("x", [3]).mul(factor).sin();
  expect(opsOf(simplify({ outputs: { y: wave(2).add(wave(2)) } }))).toEqual(["mul", "sin", "add"]);
  expect(opsOf(simplify({ outputs: { y: wave(0).add(wave(-0)) } }))).toEqual(["mul", "sin", "mul", "sin", "add"]);
});

test("arithmetic on constants is folded as float32 would do it, and a factor of 1 is dropped", () => {
  const x = input("x", [3]);
  const { outputs } = simplify({ outputs: { y: x.mul(constant(3).sub(2)), z: constant(0.1).add(0.2).div(3) } });
  expect(outputs.y).toBe(x);
  expect(outputs.z.op.data[0]).toBe(Math.fround(Math.fround(Math.fround(0.1) + Math.fround(0.2)) / 3));
});

async function gradientGraph(recompute_blocks, { points, depth }) {
  const model = await buildModel(
    await configure("models", {
      kind: "models.Transformer",
      hidden_dim: 24,
      num_heads: 2,
      depth,
      use_rope: true,
      transformer_block_config: { drop_path: 0.3, attention_arguments: { dropout: 0.2 }, init_weights: "torch" },
      data_specs: { surface_output_dims: { pressure: 1 } },
      recompute_blocks,
    }),
    0,
  );
  const mode = { training: true, randomKeys: constant(Int32Array.of(1, 2)) };
  const { surface_pressure } = trace(mode, () => model.forward({ surface_position: input("at", [2, points, 3]) }));
  const found = gradients(surface_pressure.square().mean(), [...model.parameters.values()]);
  return { outputs: Object.fromEntries([...model.parameters.keys()].map((name, index) => [name, found[index]])) };
}

describe.each(BACKENDS)("on $name", ({ open }) => {
  test("recomputed blocks give the same gradients, with dropout too", async () => {
    const [backend, random] = [await open(), Random.of(1)];
    const at = ndarray(Float32Array.from({ length: 2 * 9 * 3 }, () => random.uniform(0, 10)), [2, 9, 3]);
    const results = [];
    for (const recompute of [false, true]) {
      results.push(await (await backend.compile(await gradientGraph(recompute, { points: 9, depth: 2 }))).run({ at }));
    }
    await backend.close();
    for (const [name, { data }] of Object.entries(results[0])) {
      const errors = data.map((value, index) => Math.abs(value - results[1][name].data[index]));
      expect(Math.max(...errors), name).toBeLessThanOrEqual(1e-9 + 1e-5 * Math.max(...data.map(Math.abs)));
    }
  });
});

test("recomputed blocks need less than half the memory", async () => {
  const peak = async (recompute) =>
    peakBytes(lower(simplify(await gradientGraph(recompute, { points: 4000, depth: 12 })), 2 ** 18).model);
  expect(await peak(true)).toBeLessThan(await peak(false) / 2);
});

test("a model that does not fit is refused before allocation, with both sizes and the mend", async () => {
  const backend = await BACKENDS[0].open();
  const huge = input("x", [2 ** 20, 1]).mul(input("y", [2 ** 20]));
  await expect(backend.compile({ outputs: { sum: huge.sum() } }))
    .rejects.toThrow(/need at least 4096\.0 GiB of memory, and there are [\d.]+ GiB.*recompute_blocks/);
  await backend.close();
});
