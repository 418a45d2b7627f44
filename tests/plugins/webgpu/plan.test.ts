import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { attention, concat, gradients, input, Random, Scope, simplify, Variable, where } from "../../../core/mod.ts";
import { withRecomputedBlocks } from "../../../core/mod.ts";
import { transformerBlock } from "../../../plugins/nn/mod.ts";
import { assignSlots } from "../../../plugins/webgpu/plan/slots.ts";
import { LOOP_LIMIT, Shader } from "../../../plugins/webgpu/wgsl/shader.ts";
import { assertClose, withProgram } from "../../support/op_cases_check.ts";
import { evaluate } from "../../support/reference.ts";
import { plan, SCHEDULES, withBackend } from "./support.ts";

const bytesOf = (graph, target) => assignSlots(plan(graph, target)).sizes.reduce((sum, { bytes }) => sum + bytes, 0);

function attentionGraph(tokens, width = 16) {
  const operands = [..."qkv"].map((name) => input(name, [1, 2, tokens, width]));
  return { outputs: { ...gradients(attention(...operands).square().sum(), operands) } };
}

test("bias, activation and residual go into the matmul's kernel, which stores only what is needed later", () => {
  const [x, w, b] = [input("x", [32, 32]), input("w", [32, 32]), input("b", [32])];
  const hidden = x.matmul(w).add(b);
  const { steps } = plan({ outputs: { hidden, y: x.add(hidden.gelu()) } });
  expect(steps.map(({ storages }) => storages.length)).toEqual([5]);
});

test("views and producers go into a reduction's kernel", () => {
  const x = input("x", [8, 6]);
  expect(plan({ outputs: { y: x.transpose().slice(0, 1).exp().sum(1).sqrt() } }).steps).toHaveLength(1);
});

test("a step with two moments is one kernel that updates all three variables in place", () => {
  const [w, m, s] = [..."wms"].map((name) => new Variable(name, [64]));
  const [g, sound] = [input("g", [64]), input("sound", [])];
  const [mean, square] = [m.mul(0.9).add(g), s.mul(0.99).add(g.square())];
  const next = [[w, w.sub(mean.div(square.sqrt()))], [m, mean], [s, square]];
  const updates = new Map(next.map(([old, value]) => [old, where(sound, value, old)]));
  const { steps, copies } = plan({ outputs: {}, updates }, { maxBindings: 10 });
  expect([steps.length, copies.length]).toEqual([1, 0]);
});

test("equal layers have equal kernels, and a chain of them reuses two buffers", () => {
  let x = new Variable("x", [64, 64]);
  for (let layer = 0; layer < 10; layer++) x = x.matmul(new Variable(`w${layer}`, [64, 64])).tanh();
  expect(new Set(plan({ outputs: { x } }).steps.map(({ source }) => source)).size).toBe(1);
  expect(bytesOf({ outputs: { x } })).toBe(2 * 4 * 64 * 64);
});

test.each(SCHEDULES)("attention with ten times the tokens takes at most twelve times the memory (%s)", (schedule) => {
  for (const tokens of [400, 4000, 40_000]) {
    const [few, many] = [tokens, 10 * tokens].map((count) =>
      bytesOf(attentionGraph(count), { schedule, maxBytes: 2 ** 32 })
    );
    expect(many / few).toBeLessThanOrEqual(12);
  }
});

/** The gradients of eight blocks. */
function stackGraph(block, around = (forward) => forward()) {
  const scope = Scope.root(0);
  const blocks = Array.from({ length: 8 }, (_, i) => block(scope.child("blocks", i)));
  const y = around(() => blocks.reduce((x, block) => block(x), input("x", [1, 4096, 32])));
  return simplify({ outputs: { ...gradients(y.square().mean(), [...scope.variables.parameters.values()]) } });
}

const transformer = (scope) => transformerBlock(scope, { width: 32, heads: 2 });

function elementwise(scope) {
  const weight = scope.parameter("weight", [32], () => new Float32Array(32));
  return scope.module((x) => [1, 2, 3, 4, 5].reduce((x) => x.sin().mul(weight), x));
}

test.each([["transformer", transformer], ["elementwise", elementwise]])(
  "recomputed %s blocks need less than half the memory",
  (_, block) => expect(bytesOf(stackGraph(block, withRecomputedBlocks))).toBeLessThan(bytesOf(stackGraph(block)) / 2),
);

test("float16 halves what the products of modules read, and nothing of an optimizer's", () => {
  const graph = stackGraph(transformer);
  expect(bytesOf({ ...graph, precision: "float16" })).toBeLessThan(0.85 * bytesOf(graph));
  const x = input("x", [8, 8]).tanh();
  const { steps } = plan({ outputs: { y: x.matmul(x) }, precision: "float16" });
  expect(steps.filter(({ source }) => source.includes("f16"))).toEqual([]);
});

test("a kernel whose nested loops add up to too many rounds is never compiled", () => {
  const nested = (inner) => {
    const shader = new Shader(1, 1);
    shader.loop({ to: 100 }, () => shader.loop({ to: inner }, () => {}));
    return shader.finish();
  };
  expect(nested(LOOP_LIMIT / 200).sourceFor(4)).toContain("for (");
  expect(() => nested(LOOP_LIMIT / 100)).toThrow("would loop");
});

test.each(SCHEDULES)("at any size, kernels keep to the loop limit and to what all adapters have (%s)", (schedule) => {
  const length = fc.double({ min: 0, max: 20, noNaN: true }).map((power) => Math.round(2 ** power));
  const property = fc.property(length, length, fc.integer({ min: 1, max: 300 }), (a, b, width) => {
    const [x, y] = [input("x", [a, width]), input("y", [b, width])];
    const heads = (tensor) => tensor.reshape([1, 1, -1, width]);
    const parts = [
      x.transpose().matmul(x),
      x.transpose().softmax(),
      x.transpose().standardize(1e-5),
      x.scatterAdd(input("at", [a], "int32"), b),
      attention(heads(x), heads(y), heads(y)),
    ];
    const loss = parts.map((part) => part.square().sum()).reduce((sum, part) => sum.add(part));
    const { steps } = plan({ outputs: { ...gradients(loss, [x, y]) } }, { schedule, maxBytes: 2 ** 40 });
    for (const { source, storages } of steps) {
      const shared = [...source.matchAll(/var<workgroup> \w+: array<(\w+), (\d+)>/g)]
        .reduce((bytes, [, type, count]) => bytes + count * (type === "f32" ? 4 : 16), 0);
      expect(shared).toBeLessThanOrEqual(16_384);
      expect(Number(/@workgroup_size\((\d+)\)/.exec(source)[1])).toBeLessThanOrEqual(128);
      expect(storages.length).toBeLessThanOrEqual(8);
      expect(source).not.toMatch(/subgroup|atomic|enable /);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

/** Ops that keep the shape [n, n] and the size of the values. */
const MOVES = [
  (a, b) => a.add(b).mul(0.5),
  (a, b) => a.mul(b),
  (a, b, c) => a.mul(b).sub(c).mul(0.5),
  (a, b) => a.maximum(b),
  (a) => a.transpose(),
  (a) => a.reshape([-1]).neg().reshape(a.shape),
  (a, b) => a.mul(b.slice(0, 1, 2)),
  (a, b) => a.mul(b.mean(1, true)),
  (a, b) => a.mul(b.max()),
  (a, b) => a.matmul(b).div(a.dim(0)),
  (a) => a.softmax(),
  (a, b) => concat([a.slice(1, 1), b.slice(1, 0, 1)], 1),
];

test("random graphs of outputs and updates agree with the reference, however they are fused", async () => {
  await withBackend({}, async (backend) => {
    for (let seed = 0; seed < 40; seed++) {
      const random = Random.of(seed, "graph");
      const n = 3 + seed % 2;
      const draw = () => new Float32Array(n * n).map(() => random.uniform(-1, 1));
      const leaves = new Map(Array.from({ length: 9 }, (_, i) => [new Variable(`v${i}`, [n, n]), draw()]));
      const [variables, nodes] = [[...leaves.keys()], [...leaves.keys()]];
      const pick = () => nodes.at(-1 - Math.floor(random.uniform() ** 2 * nodes.length));
      // Every other graph is all arithmetic, which runs into the limit on bindings.
      const moves = seed % 4 < 2 ? MOVES : MOVES.slice(0, 4);
      for (let i = 0; i < 24; i++) nodes.push(moves[random.integer(moves.length)](pick(), pick(), pick()));
      const [output, next] = [pick(), variables.map((variable, i) => i < 4 ? pick() : variable)];

      for (const [variable, data] of leaves) backend.write(variable, data);
      const graph = { outputs: { output }, updates: new Map(variables.map((variable, i) => [variable, next[i]])) };
      const found = [(await withProgram(backend, graph, (program) => program.run({}))).output.data];
      found.push(...await backend.read(variables));
      evaluate([output, ...next], leaves).forEach((values, i) => assertClose(`graph ${seed}`, found[i], values, 1e-5));
    }
  });
});
