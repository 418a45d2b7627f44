// Tensors beyond one binding, with a limit of a few floats.
import { expect, test } from "bun:test";
import { attention, constant, input, ndarray, Variable } from "../../../core/mod.ts";
import { checkOp, integers, withProgram } from "../../support/op_cases_check.ts";
import { plan, record, withBackend } from "./support.ts";

const PIECE = 40;

/** Runs `use`, which must need split tensors and get by with buffers of `PIECE` floats. */
const withSmallBindings = (use, schedule) =>
  withBackend({ schedule, limits: { maxStorageBufferBindingSize: 4 * PIECE } }, async (backend, device) => {
    const [buffers, create, sources] = [record(device, "createBuffer"), device.createShaderModule.bind(device), []];
    device.createShaderModule = (shader) => (sources.push(shader.code), create(shader));
    await use(backend);
    const storages = buffers.filter(({ usage }) => usage & 0x80);
    expect(Math.max(...storages.map(({ size }) => size))).toBe(4 * PIECE);
    expect(sources.some((source) => source.includes("_set("))).toBe(true);
  });

const rows = (count) => integers((random) => random.integer(count), [25]);

test.each([
  ["a product in vec4s", [[8, 8], [8, 8]], (a, b) => a.matmul(b).tanh()],
  ["a product of odd sizes", [[43, 1], [1, 1]], (a, b) => a.matmul(b)],
  ["a softmax", [[7, 9]], (x) => x.softmax()],
  ["a gather and a scatter", [[21, 2], rows(21), rows(19)], (x, from, to) => x.gather(from).scatterAdd(to, 19)],
  ["attention", [[1, 1, 8, 4], [1, 1, 5, 4], [1, 1, 5, 4]], attention],
])(
  "%s and its gradients",
  (_, operands, forward) => withSmallBindings((backend) => checkOp(backend, operands, forward)),
);

test("a product in workgroup memory", () =>
  withSmallBindings(
    (backend) => checkOp(backend, [[8, 8], [8, 8]], (a, b) => a.matmul(b), { probes: 0 }),
    "workgroup",
  ));

test("variables and constants are written, swapped and read whole", () =>
  withSmallBindings(async (backend) => {
    const ramp = Float32Array.from({ length: 77 }, (_, i) => i);
    const [a, b] = [new Variable("a", [77]), new Variable("b", [77], () => ramp.map((x) => -x))];
    backend.write(a, ramp);
    const updates = new Map([[a, b], [b, a.mul(constant(ramp))]]);
    await withProgram(backend, { outputs: {}, updates }, (program) => program.run({}));
    expect(await backend.read([a, b])).toEqual([ramp.map((x) => -x), ramp.map((x) => x * x)]);
  }));

test("where the pieces would overfill a fused kernel, less is fused", async () => {
  const names = [..."abcde"];
  const graph = { outputs: { y: names.map((name) => input(name, [80])).reduce((sum, x) => sum.add(x)) } };
  expect(plan(graph).steps).toHaveLength(1);
  const feeds = Object.fromEntries(names.map((name, i) => [name, ndarray(new Float32Array(80).fill(10 ** i, 39))]));
  await withSmallBindings(async (backend) => {
    const { y } = await withProgram(backend, graph, (program) => program.run(feeds));
    expect(y.data).toEqual(new Float32Array(80).fill(11_111, 39));
  });
});
