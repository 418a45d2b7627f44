import { expect, test } from "bun:test";
import { CONFIGS } from "./cases.ts";
import { BOTH, largest, modelOf } from "./support.ts";

const WIDTH = 96;

/** The first values of all parameters whose name matches, in one list. */
async function valuesOf(name, fields = {}) {
  const { parameters } = await modelOf({ ...CONFIGS[name], hidden_dim: WIDTH, ...fields });
  return (pattern) => {
    const values = [...parameters.values()].filter(({ name }) => pattern.test(name)).flatMap((p) => [...p.initial()]);
    expect(values.length, String(pattern)).toBeGreaterThan(0);
    return values;
  };
}

function expectMoments(values, mean, std) {
  const average = (numbers) => numbers.reduce((sum, value) => sum + value) / numbers.length;
  const margin = 4 * std / Math.sqrt(values.length);
  expect(Math.abs(average(values) - mean)).toBeLessThan(margin);
  expect(Math.abs(Math.sqrt(average(values.map((value) => (value - mean) ** 2))) - std)).toBeLessThan(margin);
}

function expectUniform(values, low, high) {
  expectMoments(values, (low + high) / 2, (high - low) / Math.sqrt(12));
  expect(values.filter((value) => value < low || value > high)).toEqual([]);
}

const expectAll = (values, value) => expect([...new Set(values)]).toEqual([Math.fround(value)]);
const BOUND = 1 / Math.sqrt(WIDTH);

test("by default weights are normal with no cut in reach, biases 0 and gains 1", async () => {
  const of = await valuesOf("upt");
  const weights = of(/(project|qkv|proj|fc\d|mlp\.\d|\.q|kv)\.weight$(?<!norm1kv\.weight)/);
  expectMoments(weights, 0, 0.02);
  expect(largest(weights)).toBeGreaterThan(3.5 * 0.02);
  expectAll(of(/\.bias$/), 0);
  expectAll(of(/norm\w*\.weight$/), 1);
});

test.each(["transformer", "transolver", "transolver_plusplus"])(
  "-identity zeroes each branch's end in %s",
  async (name) => {
    const of = await valuesOf(name, { transformer_block_config: { init_weights: "truncnormal002-identity" } });
    expectAll(of(/attention_block\.(proj|proj\.project|to_out\.0\.project)\.weight$/), 0);
    expectAll(of(/fc2\.weight$/), 0);
    expectMoments(of(/(fc1|qkv|qkv\.project)\.weight$/), 0, 0.02);
  },
);

test("torch draws weights and biases within 1/√inputs, and zeros draws nothing", async () => {
  const of = await valuesOf("upt", {
    approximator_config: { init_weights: "torch" },
    supernode_pooling_config: { k: 2, init_weights: "zeros" },
  });
  expectUniform(of(/approximator.*fc1\.weight$/), -BOUND, BOUND);
  expectUniform(of(/approximator.*fc1\.bias$/), -BOUND, BOUND);
  expectAll(of(/encoder/), 0);
});

test("AB-UPT hands its init_weights to all but the perceiver block, and starts its modulation at 0", async () => {
  const data_specs = { ...BOTH, conditioning_dims: { speed: 2 } };
  const of = await valuesOf("ab_upt", {
    init_weights: "torch",
    data_specs,
    transformer_block_config: { layerscale: 0.1 },
  });
  expectUniform(of(/geometry_blocks.*fc1\.weight$/), -BOUND, BOUND);
  expectUniform(of(/message\.2\.project\.weight$/), -BOUND, BOUND);
  expectMoments(of(/physics_blocks\.0.*fc1\.weight$/), 0, 0.02);
  expectAll(of(/modulation/), 0);
  expectAll(of(/gamma$/), 0.1);
});

test("the Transolvers and the composite have their exceptions", async () => {
  const [plain, plusPlus] = [await valuesOf("transolver"), await valuesOf("transolver_plusplus")];
  expectUniform(plain(/^placeholder$/), 0, 1 / WIDTH);
  expectAll(plain(/temperature$/), 0.5);
  expectAll(plusPlus(/attention_block\.bias$/), 0.5);
  expectUniform(plusPlus(/in_project_x\./), -BOUND, BOUND);
  expectUniform((await valuesOf("composite"))(/output_projection/), -BOUND, BOUND);
});

test.each([5, 48, 60])("Transolver++ starts with an orthogonal projection onto %d slices", async (slices) => {
  const of = await valuesOf("transolver_plusplus", { attention_arguments: { num_slices: slices } });
  const [weight, width] = [of(/in_project_slice\.project\.weight$/), WIDTH / 2];
  const vectors = slices <= width
    ? Array.from({ length: slices }, (_, row) => weight.slice(row * width, (row + 1) * width))
    : Array.from({ length: width }, (_, column) => weight.filter((_, i) => i % width === column));
  const errors = vectors.flatMap((a) =>
    vectors.map((b) => a.reduce((sum, x, i) => sum + x * b[i], 0) - Number(a === b))
  );
  expect(largest(errors)).toBeLessThan(1e-6);
});
