import { expect, test } from "bun:test";
import { concat, EddyError, input, ndarray, Scope, Variable } from "../../../core/mod.ts";
import { build, memoryLog } from "../../support/build.ts";
import { withProgram } from "../../support/op_cases_check.ts";
import { backendOn, plainDevice, record, withBackend } from "./support.ts";

const inBlock = Scope.root(0).child("blocks", 3).module((forward) => forward());
const counter = (size = 4) => {
  const a = new Variable("a", [size]);
  return { a, graph: { outputs: {}, updates: new Map([[a, a.add(1)]]) } };
};

async function refusal(promise) {
  const error = await promise.then(() => undefined, (error) => error);
  expect(error).toBeInstanceOf(EddyError);
  return error.message;
}

test("a software adapter gets a notice and the register schedule, unless another is asked for", async () => {
  for (const schedule of ["auto", "workgroup"]) {
    const log = memoryLog();
    const backend = await build("backends", { kind: "webgpu.Gpu", schedule }, {}, { log });
    await backend.close();
    const software = backend.description.endsWith("(software)");
    expect(log.lines).toEqual(software ? [expect.stringContaining("software adapter")] : []);
    expect(backend.settings.schedule).toBe(software && schedule === "auto" ? "register" : "workgroup");
  }
});

test("a device that computes nothing is refused when it opens", async () => {
  const device = await plainDevice();
  device.queue.submit = () => {};
  expect(await refusal(backendOn(device))).toMatch(/computes wrong results.*accelerator=cpu/);
});

test("a tensor may be as large as the adapter allows, beyond WebGPU's default", async () => {
  const backend = await build("backends", { kind: "webgpu.Gpu" });
  const x = input("x", [4]);
  const large = concat([x.expand([2 ** 23, 4]), x.neg().unsqueeze(0)], 0);
  const graph = { outputs: { last: large.slice(0, -1) } };
  const { last } = await withProgram(
    backend,
    graph,
    (program) => program.run({ x: ndarray(Float32Array.of(1, 2, 3, 4)) }),
  );
  await backend.close();
  expect([...last.data]).toEqual([-1, -2, -3, -4]);
});

test("an oversized tensor is refused by op and module before anything is allocated", () =>
  withBackend({}, async (backend, device) => {
    const buffers = record(device, "createBuffer");
    const x = new Variable("x", [8192, 1]);
    const outputs = { y: inBlock(() => x.matmul(x.transpose())).sum() };
    expect(await refusal(backend.compile({ outputs })))
      .toMatch(/^matmul \[8192, 8192\] in module blocks\.3 needs 256 MiB .* allows 128 MiB.*accelerator=cpu/);
    expect(await refusal(backend.read([new Variable("table", [2 ** 25 + 4])]))).toMatch(/^table \[33554436\] needs/);
    expect(buffers).toEqual([]);
  }));

test("a validation error names the op and module, and the backend stays usable", () =>
  withBackend({ limits: { maxStorageBuffersPerShaderStage: 24 } }, async (backend) => {
    const terms = Array.from({ length: 20 }, (_, i) => new Variable(`v${i}`, [4]));
    const outputs = { y: inBlock(() => terms.reduce((a, b) => a.add(b))) };
    expect(await refusal(backend.compile({ outputs }))).toMatch(/^WebGPU refused add \[4\] in module blocks\.3: .+/);
    expect([...(await backend.read([terms[0]]))[0]]).toEqual([0, 0, 0, 0]);
  }));

test("running out of memory names the op and module, and other programs go on", () =>
  withBackend({}, async (backend, device) => {
    const x = input("x", [1]);
    const small = await backend.compile({ outputs: { y: x.add(1) } });
    const [create, pop] = [device.createBuffer.bind(device), device.popErrorScope.bind(device)];
    let exhausted = false;
    device.createBuffer = (descriptor) => (exhausted = descriptor.size > 1e6, create(descriptor));
    device.popErrorScope = () => exhausted ? (exhausted = false, pop().then(() => ({ message: "" }))) : pop();
    expect(await refusal(backend.compile({ outputs: { y: inBlock(() => x.expand([1e6]).exp()) } })))
      .toMatch(/no memory left for exp \[1000000\] in module blocks\.3/);
    expect((await small.run({ x: ndarray(Float32Array.of(1)) })).y.data[0]).toBe(2);
  }));

test("a run without outputs is one submit, and neither allocates nor reads back", () =>
  withBackend({}, async (backend, device) => {
    const { a, graph } = counter();
    const program = await backend.compile(graph);
    const [submits, buffers] = [record(device.queue, "submit"), record(device, "createBuffer")];
    for (let run = 0; run < 20; run++) await program.run({});
    expect([submits.length, buffers.length]).toEqual([20, 0]);
    expect((await backend.read([a]))[0][0]).toBe(20);
  }));

test("the host runs ahead of a busy device, but only by a few runs", () =>
  withBackend({}, async (backend, device) => {
    const program = await backend.compile(counter().graph);
    const [done, heldUp] = [Promise.withResolvers(), Promise.withResolvers()];
    const submits = record(device.queue, "submit");
    // The host can only be held up by waiting for the device, which this promise notices.
    const busy = { catch: () => ({ then: (...handlers) => (heldUp.resolve(), done.promise.then(...handlers)) }) };
    device.queue.onSubmittedWorkDone = () => busy;
    const runs = (async () => {
      for (let run = 0; run < 20; run++) await program.run({});
    })();
    await Promise.race([heldUp.promise, runs]);
    expect(submits.length).toBe(8);
    delete device.queue.onSubmittedWorkDone;
    done.resolve();
    await runs;
    expect(submits.length).toBe(20);
  }));

test("a lost device rejects a read that would never settle, and all later calls", () =>
  withBackend({}, async (backend, device) => {
    const { a, graph } = counter();
    const program = await backend.compile(graph);
    const create = device.createBuffer.bind(device);
    const mapAsync = () => new Promise(() => device.destroy());
    device.createBuffer = (descriptor) => Object.assign(create(descriptor), { mapAsync });
    expect(await refusal(backend.read([a]))).toMatch(/device was lost.*checkpoint/s);
    expect(await refusal(program.run({}))).toMatch(/device was lost/);
    await program.release();
  }));

test("programs share their temporary buffers and their kernels", () =>
  withBackend({}, async (backend, device) => {
    const [buffers, shaders] = [record(device, "createBuffer"), record(device, "createShaderModule")];
    const compile = (size) => backend.compile({ outputs: { y: input("x", [size]).add(1) } });
    const small = await compile(8);
    const run = async () => (await small.run({ x: ndarray(new Float32Array(8).fill(2)) })).y.data[7];
    expect(await run()).toBe(3);
    const large = await compile(4000);
    const allocated = buffers.length;
    for (const size of [4000, 3000, 8]) await (await compile(size)).release();
    expect([buffers.length, shaders.length]).toEqual([allocated, 3]);
    expect(await run()).toBe(3);
    await large.release();
    expect(buffers.slice(-2).map(({ size }) => size)).toEqual([32, 32]);
    expect(await run()).toBe(3);
  }));

test("a read of more than one buffer can hold comes back whole", () =>
  withBackend({ limits: { maxBufferSize: 1024 } }, async (backend, device) => {
    const [a, b] = [1, 2].map((n) => new Variable(`v${n}`, [100], () => new Float32Array(100).fill(n, -1)));
    const buffers = record(device, "createBuffer");
    expect((await backend.read([a, b, a])).map((data) => data.at(-1))).toEqual([1, 2, 1]);
    expect(Math.max(...buffers.map(({ size }) => size))).toBe(800);
  }));

test("a value of the wrong length is refused", () =>
  withBackend({}, (backend) => {
    expect(() => backend.write(counter().a, new Float32Array(3))).toThrow("a [4] takes 4 values, found 3");
  }));
