import { expect, test } from "bun:test";
import { constant, input, nodesOf, Scope } from "../../../core/mod.ts";
import * as nn from "../../../plugins/nn/mod.ts";
import { compute, distance, onCpu, strongWeights, values } from "../models/support.ts";

const run = (backend, forward, batch = {}, mode = {}) => compute(backend, { forward }, batch, mode);

onCpu("dropout zeroes its share of the elements and keeps the mean", async (backend) => {
  const { y } = await run(backend, () => ({ y: nn.dropout(constant(3, [2, 4000]), 0.25) }), {}, { training: true });
  expect(new Set(y.data)).toEqual(new Set([0, 4]));
  expect(Math.abs(y.data.filter((value) => value === 0).length / 8000 - 0.25)).toBeLessThan(0.02);
});

onCpu("drop path drops whole samples", async (backend) => {
  const mode = { training: true, keys: [...Array(2000).keys()] };
  const { y } = await run(backend, () => ({ y: nn.dropPath(constant(3, [2000, 2, 3]), 0.25).mean([1, 2]) }), {}, mode);
  expect(new Set(y.data)).toEqual(new Set([0, 4]));
  expect(Math.abs(y.data.filter((value) => value === 0).length / 2000 - 0.25)).toBeLessThan(0.04);
});

for (const [layout, partner] of [["real", (u) => u + 2], ["complex", (u) => u + 1]]) {
  onCpu(`${layout} RoPE turns each pair by its angle and leaves the other channels`, async (backend) => {
    const rotationAt = nn.rope(Scope.root(0), { width: 11, coordinates: 2, layout, maxWavelength: 100 });
    const batch = { position: values("position", [1, 1, 2], 0, 5), x: values("x", [1, 1, 1, 11]) };
    const { y } = await run(backend, ({ position, x }) => ({ y: rotationAt(position)(x) }), batch);
    const [x, expected] = [batch.x.data, structuredClone(batch.x)];
    (layout === "real" ? [0, 1, 4, 5] : [0, 2, 4, 6]).forEach((u, pair) => {
      const [v, angle] = [partner(u), batch.position.data[pair >> 1] * [1, 0.1][pair % 2]];
      expected.data[u] = x[u] * Math.cos(angle) - x[v] * Math.sin(angle);
      expected.data[v] = x[u] * Math.sin(angle) + x[v] * Math.cos(angle);
    });
    expect(distance(y, expected)).toBeLessThan(1e-6);
  });
}

onCpu("a perceiver block reads a context of another width, and none of its padding", async (backend) => {
  const scope = Scope.root(0);
  const block = nn.perceiverBlock(scope, { width: 8, heads: 2, contextWidth: 5, conditionWidth: 3 });
  const forward = ({ x, tokens, condition }) => ({
    masked: block(x, { tokens, mask: constant([1, 1, 0], [1, 3]) }, { condition }),
    cut: block(x, { tokens: tokens.slice(1, 0, 2) }, { condition }),
    whole: block(x, { tokens }, { condition }),
  });
  const batch = { x: values("x", [1, 4, 8]), tokens: values("tokens", [1, 3, 5]), condition: values("c", [1, 3]) };
  const weights = strongWeights(scope.variables);
  const { masked, cut, whole } = await compute(backend, { ...scope.variables, forward }, batch, { weights });
  expect(distance(masked, cut)).toBeLessThan(1e-6);
  expect(distance(whole, cut)).toBeGreaterThan(1e-3);
});

test("an MLP names its layers as PyTorch's Sequential does", () => {
  const scope = Scope.root(0);
  const forward = nn.mlp(scope.child("mlp"), { widths: [3, 5, 6, 2], bias: false });
  expect([...scope.variables.parameters].map(([name, { shape }]) => [name, shape]))
    .toEqual([["mlp.0.weight", [5, 3]], ["mlp.2.weight", [6, 5]], ["mlp.4.weight", [2, 6]]]);
  expect(forward(input("x", [7, 3])).shape).toEqual([7, 2]);
});

test("an input that does not fit names the module and both shapes", () => {
  const [scope, x] = [Scope.root(0), input("x", [2, 7, 1])];
  expect(() => nn.linear(scope.child("head"), { inputs: 4, outputs: 3 })(x))
    .toThrow("in module head: input [2, 7, 1] does not fit weight [3, 4]");
  expect(() => nn.transformerBlock(scope.child("blocks", 0), { width: 4, heads: 2 })(x))
    .toThrow("in module blocks.0.norm1: input [2, 7, 1] does not fit weight [4]");
  expect(() => nn.sinCosEmbedding(scope.child("embed"), { width: 6 })(x))
    .toThrow("in module embed: expected positions […, 3], found [2, 7, 1]");
});

test("options that cannot work are refused when the layer is declared", () => {
  const scope = () => Scope.root(0).child("layer");
  expect(() => nn.selfAttention(scope(), { width: 10, heads: 3 })).toThrow(
    "layer: the width 10 does not divide into 3",
  );
  expect(() => nn.rope(scope(), { width: 5 })).toThrow("layer: 3 coordinates need a width of 6 or more");
  expect(() => nn.supernodePooling(scope(), { width: 8, message: "identity" })).toThrow("need relpos");
});

test("pooling by absolute positions multiplies no edge by a weight matrix", () => {
  const [points, slots, width] = [100, 32, 48];
  const tokens = nn.supernodePooling(Scope.root(0), { width })({
    positions: input("positions", [points, 3]),
    supernodes: input("supernodes", [1, points], "int32"),
    neighbours: input("neighbours", [1, points, slots], "int32"),
  });
  const products = nodesOf([tokens]).filter(({ op }) => op.type === "matmul");
  const multiplications = products.reduce((sum, { size, inputs }) => sum + size * inputs[0].dim(-1), 0);
  expect(multiplications).toBe(points * (5 * width * width + slots * width));
});
