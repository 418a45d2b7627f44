import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { attention, constant, gradients, input, segmentsOf, sizeOf, Variable } from "../../../core/mod.ts";
import { lower } from "../../../plugins/onnx/lowering/lower.ts";
import { recomputeCheapValues } from "../../../plugins/onnx/lowering/recompute.ts";
import { sumTables, tableShapes } from "../../../plugins/onnx/lowering/rows.ts";
import { openBackend } from "../../../plugins/onnx/runtime/backend.ts";
import { openRuntime } from "../../../plugins/onnx/runtime/session.ts";

const TILE_SIZE = 1 << 19;
const allNodes = ({ nodes }) =>
  nodes.flatMap((node) => [node, ...node.attributes.body ? allNodes(node.attributes.body) : []]);
const modelOf = (loss, sources) => lower({ outputs: { ...gradients(loss, sources) } }, TILE_SIZE).model;
const count = (model, op) => allNodes(model).filter((node) => node.op === op).length;

test("ten times the points give attention no more nodes and at most ten times the largest tensor", () => {
  const [small, large] = [3001, 30011].map((points) => {
    const sources = [..."qkv"].map((name) => input(name, [1, 3, points, 64]));
    const nodes = allNodes(modelOf(attention(...sources).square().sum(), sources));
    return { nodes: nodes.length, largest: Math.max(...nodes.map(({ outputs }) => sizeOf(outputs[0].shape))) };
  });
  expect(large.nodes).toBeLessThanOrEqual(small.nodes);
  expect(large.largest).toBeLessThan(10.5 * small.largest);
});

test("a norm with weight and bias and a linear layer are one operator each", () => {
  const [w, b, m, c] = [[8], [8], [4, 8], [4]].map((shape) => new Variable("w", shape));
  const y = input("x", [2, 5, 8]).standardize(1e-5).mul(w).add(b).matmul(m.transpose()).add(c);
  const ops = lower({ outputs: { y } }, TILE_SIZE).model.nodes.map(({ op }) => op);
  expect(ops.filter((op) => op !== "Reshape")).toEqual(["LayerNormalization", "Gemm"]);
});

test("a hundred like updates take as many operators, inputs and outputs as two", () => {
  const [few, many] = [2, 100].map((length) => {
    const rate = input("rate", []);
    const updates = new Map(
      Array.from({ length }).flatMap(() => {
        const [w, steps] = [new Variable("w", [64]), new Variable("steps", [])];
        return [[w, w.sub(w.sign().mul(rate.div(steps.add(1))))], [steps, steps.add(1)]];
      }),
    );
    const { nodes, inputs, outputs } = lower({ outputs: {}, updates }, TILE_SIZE).model;
    return [nodes.length, inputs.length, outputs.length];
  });
  expect(many).toEqual(few);
});

test("stacked products and sums give what each variable gets alone, also with a shared operand", async () => {
  const wave = (size, phase) => new Float32Array(size).map((_, i) => Math.sin(i * i + phase));
  const shared = constant(wave(9, 9), [3, 3]);
  const next = (w) => {
    const x = w.div(w.square().sum().sqrt());
    return x.matmul(x.transpose().matmul(x)).add(x.matmul(shared.transpose()));
  };
  const variables = [0, 1, 2, 3].map((phase) => new Variable("w", [5, 3], () => wave(15, phase)));
  const updates = new Map(variables.map((w) => [w, next(w)]));
  expect(count(lower({ outputs: {}, updates }, TILE_SIZE).model, "com.microsoft.FusedMatMul")).toBe(3);
  const backend = await openBackend(2);
  const alone = await (await backend.compile({ outputs: { ...[...updates.values()] } })).run({});
  await (await backend.compile({ outputs: {}, updates })).run({});
  const stacked = await backend.read(variables);
  await backend.close();
  stacked.forEach((values, at) => expect([...values]).toEqual([...alone[at].data].map((x) => expect.closeTo(x, 5))));
});

test("activations that are computed again give the same bits", async () => {
  const wave = (shape, phase) => constant(new Float32Array(sizeOf(shape)).map((_, i) => Math.sin(i + phase)), shape);
  const matrices = Array.from({ length: 8 }, (_, layer) => wave([7, 7], layer));
  const [weight, bias] = [wave([7], 8), wave([7], 9)];
  const block = (x, m) => x.add(x.standardize(1e-5).mul(weight).add(bias).matmul(m).gelu().matmul(m.transpose()));
  const kept = modelOf(matrices.reduce(block, wave([2, 5, 7], 10)).square().sum(), matrices);
  const recomputed = recomputeCheapValues(kept, 1);
  for (const op of ["Gelu", "LayerNormalization"]) expect(count(recomputed, op)).toBeGreaterThan(count(kept, op) + 4);
  const runtime = await openRuntime(1);
  const results = [];
  for (const model of [kept, recomputed]) {
    const session = await runtime.load(model);
    results.push(await session.run(new Map()));
    await session.release();
  }
  expect(results[0].every((gradient) => gradient.every((x) => Number.isFinite(x) && x !== 0))).toBe(true);
  expect(results[1]).toEqual(results[0]);
});

test("the tables of a scatterAdd give each row's sum, in work that is linear however skewed the rows are", () => {
  const degree = fc.oneof({ weight: 20, arbitrary: fc.nat(3) }, { weight: 1, arbitrary: fc.nat(3000) });
  fc.assert(
    fc.property(fc.array(degree, { minLength: 1, maxLength: 300, size: "max" }), (degrees) => {
      const indices = Int32Array.from([-1, ...degrees.flatMap((length, row) => Array(length).fill(row))]);
      const node = input("x", [indices.length, 1]).scatterAdd(constant(indices), degrees.length);
      const tables = sumTables(segmentsOf(node, {}), tableShapes(indices.length, degrees.length).length - 1);
      let source = [...indices.map((row) => row + 1), 0];
      const sums = tables.slice(0, -1).flatMap(({ data, shape: [length, fanIn] }) =>
        source = Array.from(
          { length },
          (_, i) => data.subarray(i * fanIn, (i + 1) * fanIn).reduce((sum, at) => sum + source.at(at), 0),
        )
      );
      expect([...tables.at(-1).data].map((at) => sums.at(at))).toEqual(
        degrees.map((length, row) => length * (row + 1)),
      );
      expect(tables.reduce((work, { data }) => work + data.length, 0)).toBeLessThan(
        8 * indices.length + degrees.length + 64,
      );
    }),
    { seed: 3, numRuns: 100 },
  );
});
