// What a backend promises about variables, programs and bad feeds.
import assert from "node:assert/strict";
import { constant, EddyError, gradients, input, ndarray, Variable, where } from "../../core/mod.ts";
import { assertClose, withProgram } from "./op_cases_check.ts";

const variable = (name, ...values) => new Variable(name, [values.length], () => Float32Array.from(values));
const floats = (...values) => ndarray(Float32Array.from(values));
const read = async (backend, ...variables) => (await backend.read(variables)).map((data) => [...data]);
const lists = (outputs) => Object.fromEntries(Object.entries(outputs).map(([name, { data }]) => [name, [...data]]));
const runOnce = (backend, graph, feeds = {}) =>
  withProgram(backend, graph, (program) => program.run(feeds)).then(lists);
const refused = (pattern) => (error) => error instanceof EddyError && pattern.test(error.message);

const CASES = {
  async "a variable starts from its initial value, or from zeros"(backend) {
    assert.deepEqual(await read(backend, variable("a", 1, 2), new Variable("b", [3])), [[1, 2], [0, 0, 0]]);
    assert.deepEqual(await backend.read([]), []);
  },

  async "read and write copy"(backend) {
    const [a, data] = [variable("a", 1, 2), Float32Array.of(9, 3, 4).subarray(1)];
    backend.write(a, data);
    data.fill(0);
    (await backend.read([a]))[0].fill(7);
    assert.deepEqual(await read(backend, a, a), [[3, 4], [3, 4]]);
  },

  async "updates swap two variables, and outputs see the old values"(backend) {
    const [a, b] = [variable("a", 1, 2), variable("b", 3, 4)];
    const graph = { outputs: { a, difference: a.sub(b) }, updates: new Map([[a, b], [b, a]]) };
    await withProgram(backend, graph, async (program) => {
      const [first, second] = [await program.run({}), await program.run({})];
      assert.deepEqual(lists(first), { a: [1, 2], difference: [-2, -2] });
      assert.deepEqual(lists(second), { a: [3, 4], difference: [2, 2] });
      await program.run({});
    });
    assert.deepEqual(await read(backend, a, b), [[3, 4], [1, 2]]);
  },

  async "an update may read its variable at other positions"(backend) {
    const a = new Variable("a", [67, 67], () => new Float32Array(67 * 67).map((_, i) => i));
    await runOnce(backend, { outputs: {}, updates: new Map([[a, a.transpose().add(1)]]) });
    const expected = a.initial().map((_, i) => i % 67 * 67 + Math.floor(i / 67) + 1);
    assertClose("a", (await backend.read([a]))[0], expected, 0);
  },

  async "two programs share a variable, which outlives them and follows writes"(backend) {
    const a = variable("a", 1, 2);
    await withProgram(backend, { outputs: { twice: a.mul(2) } }, async (reader) => {
      await withProgram(backend, { outputs: {}, updates: new Map([[a, a.add(1)]]) }, async (writer) => {
        assert.deepEqual(await writer.run({}), {});
        assert.deepEqual(lists(await reader.run({})), { twice: [4, 6] });
        backend.write(a, Float32Array.of(10, 20));
        await writer.run({});
      });
      assert.deepEqual(lists(await reader.run({})), { twice: [22, 42] });
    });
  },

  async "runs without outputs each see their own feeds"(backend) {
    const [a, feed] = [variable("a", 0), floats(0)];
    await withProgram(
      backend,
      { outputs: {}, updates: new Map([[a, a.mul(10).add(input("x", [1]))]]) },
      async (program) => {
        for (feed.data[0] = 1; feed.data[0] <= 5; feed.data[0]++) await program.run({ x: feed });
      },
    );
    assert.deepEqual(await read(backend, a), [[12345]]);
  },

  async "an update may be an input, a constant, the variable itself, or shared"(backend) {
    const [a, b, c, d, e] = [..."abcde"].map((name) => variable(name, 1, 2));
    const [x, feed] = [input("x", [2]), floats(5, 6)];
    const shared = x.add(d);
    const updates = new Map([[a, x], [b, constant([7, 8])], [c, c], [d, shared], [e, shared]]);
    assert.deepEqual(await runOnce(backend, { outputs: { shared }, updates }, { x: feed }), { shared: [6, 8] });
    feed.data.fill(0);
    backend.write(d, Float32Array.of(0, 0));
    assert.deepEqual(await read(backend, a, b, c, d, e), [[5, 6], [7, 8], [1, 2], [0, 0], [6, 8]]);
  },

  async "outputs may be inputs, variables, constants or each other"(backend) {
    const [x, a] = [input("x", [2]), variable("a", 3, 4)];
    const sum = x.add(a);
    const outputs = { x, a, one: constant(1), sum, same: sum, "a column": sum.reshape([2, 1]), equal: x.add(a) };
    const expected = { x: [1, 2], a: [3, 4], one: [1], sum: [4, 6], same: [4, 6], "a column": [4, 6], equal: [4, 6] };
    const feeds = { x: floats(1, 2), unused: floats(0) };
    await withProgram(backend, { outputs }, async (program) => {
      for (const { data } of Object.values(await program.run(feeds))) data.fill(-1);
      assert.deepEqual(lists(await program.run(feeds)), expected);
    });
  },

  async "a graph with nothing to do runs"(backend) {
    assert.deepEqual(await runOnce(backend, { outputs: {} }), {});
    assert.deepEqual(await runOnce(backend, { outputs: {}, updates: new Map() }), {});
  },

  async "feeds may be views, shared memory or bytes"(backend) {
    const [x, y, z] = [..."xyz"].map((name) => input(name, [2]));
    const shared = new Float32Array(new SharedArrayBuffer(16), 4, 2).fill(10);
    const feeds = {
      x: ndarray(Float32Array.of(9, 1, 2).subarray(1)),
      y: ndarray(shared),
      z: ndarray(Uint8Array.of(100, 200)),
    };
    assert.deepEqual(await runOnce(backend, { outputs: { sum: x.add(y).add(z) } }, feeds), { sum: [111, 212] });
  },

  async "indices may change from run to run"(backend) {
    const sums = constant([1, 2, 4, 8, 16]).scatterAdd(input("at", [5], "int32"), 3);
    const runs = [[[0, 1, 2, 0, 1], [9, 18, 4]], [[2, 2, 2, 2, 2], [0, 0, 31]], [[-1, -1, -1, -1, -1], [0, 0, 0]]];
    await withProgram(backend, { outputs: { sums } }, async (program) => {
      for (const [at, sums] of runs) {
        assert.deepEqual(lists(await program.run({ at: ndarray(Int32Array.from(at)) })), { sums });
      }
    });
  },

  async "a bad feed is refused and changes no variable"(backend) {
    const a = variable("a", 1, 2);
    const updates = new Map([[a, a.gather(input("at", [2], "int32"))]]);
    const at = (...values) => ({ at: ndarray(Int32Array.from(values)) });
    await withProgram(backend, { outputs: {}, updates }, async (program) => {
      await assert.rejects(async () => await program.run({}), refused(/input at: expected shape \[2\], found none/));
      await assert.rejects(async () => await program.run(at(0)), refused(/input at: expected shape \[2\]/));
      await assert.rejects(async () => await program.run(at(0, 2)), refused(/index 2 lies outside the 2 rows/));
      await program.run(at(1, 0));
    });
    assert.deepEqual(await read(backend, a), [[2, 1]]);
  },

  async "descent with momentum moves many variables, and skips an update that is not finite"(backend) {
    const [target, rate] = [input("target", []), input("rate", [])];
    const shapes = [[], [1], [7], [7], [3, 11], [33], [2, 5, 7], [130, 67], [301, 257]];
    const weights = shapes.map((shape, i) => new Variable(`w${i}`, shape));
    const loss = weights.map((w, i) => w.sub(target.mul(i)).square().sum()).reduce((a, b) => a.add(b));
    const updates = new Map(
      gradients(loss, weights).flatMap((g, i) => {
        const [w, m, steps] = [weights[i], new Variable(`m${i}`, shapes[i]), new Variable(`steps${i}`, [])];
        const [momentum, count] = [m.mul(0.5).add(g), steps.add(1)];
        const next = [[w, w.sub(momentum.mul(rate.mul(i % 2 + 1).div(count)))], [m, momentum], [steps, count]];
        return next.map(([old, value]) => [old, where(loss.isFinite(), value, old)]);
      }),
    );
    await withProgram(backend, { outputs: {}, updates }, async (program) => {
      const scalar = (value) => ndarray(Float32Array.of(value), []);
      for (const value of [1, NaN, 1, 1]) await program.run({ target: scalar(value), rate: scalar(0.1) });
    });
    (await backend.read(weights)).forEach((found, i) => {
      let [w, m] = [0, 0];
      for (const count of [1, 2, 3]) w -= (m = m / 2 + 2 * (w - i)) * 0.1 * (i % 2 + 1) / count;
      assertClose(`w${i}`, found, found.map(() => w), 1e-5);
    });
  },
};

/** Cases `{ name, run(backend) }`. */
export const PROGRAM_CASES = Object.entries(CASES).map(([name, run]) => ({ name, run }));
