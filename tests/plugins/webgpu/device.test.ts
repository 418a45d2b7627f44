import { expect, test } from "bun:test";
import { setImmediate } from "node:timers/promises";
import { concat, EddyError, input, ndarray, Scope, Variable } from "../../../core/mod.ts";
import { Pace } from "../../../plugins/webgpu/device/pace.ts";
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

test("a tensor of more pieces than a kernel can bind is refused by op and module before anything is allocated", () =>
  withBackend({}, async (backend, device) => {
    const buffers = record(device, "createBuffer");
    const product = (size) => {
      const x = new Variable("x", [size, 1]);
      return backend.compile({ outputs: { y: inBlock(() => x.matmul(x.transpose())).sum() } });
    };
    expect(await refusal(product(16_384)))
      .toMatch(/^matmul \[16384, 16384\] in module blocks\.3 needs 1 GiB .* 9 buffers.* 8 of 128 MiB.*max_batch_size/);
    expect(await refusal(product(65_536))).toMatch(/^matmul \[65536, 65536\] .* more elements than WebGPU can count/);
    expect(buffers).toEqual([]);
  }));

test("what does not fit the memory is refused before anything is allocated, and what fits still runs", () =>
  withBackend({ memory: 2 ** 20 }, async (backend, device) => {
    const buffers = record(device, "createBuffer");
    const x = new Variable("x", [2 ** 17]);
    expect(await refusal(backend.compile({ outputs: { y: x.exp(), z: x.sin() } })))
      .toMatch(/need at least 1\.5 MiB .* there are 1 MiB\. Set model\.recompute_blocks=true/);
    const vast = new Variable("vast", [2 ** 31], () => expect.unreachable());
    expect(await refusal(backend.read([x, vast]))).toMatch(/need at least 8 GiB/);
    expect(buffers).toEqual([]);
    await withProgram(backend, { outputs: { y: x.exp() } }, async (program) => {
      expect((await program.run({})).y.data.at(-1)).toBe(1);
    });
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
      .toMatch(/3\.8 MiB are needed.* no memory left for exp \[1000000\] in module blocks\.3.*recompute_blocks/);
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

test("the host runs ahead of a busy device, but only by a few runs", async () => {
  const [done, heldUp] = [Promise.withResolvers(), Promise.withResolvers()];
  const pace = new Pace(() => (heldUp.resolve(), done.promise));
  let submits = 0;
  const runs = (async () => {
    while (++submits < 200) await pace.holdBack();
  })();
  await heldUp.promise;
  await setImmediate();
  expect(submits).toBe(8);
  done.resolve();
  await runs;
});

test("a run without outputs waits for the device every few submits", () =>
  withBackend({}, async (backend, device) => {
    const program = await backend.compile(counter().graph);
    const fences = record(device.queue, "onSubmittedWorkDone");
    for (let run = 0; run < 8; run++) await program.run({});
    expect(fences).toHaveLength(2);
  }));

test("the next runs' inputs are uploaded while the device is busy, and each run sees its own", () =>
  withBackend({}, async (backend, device) => {
    const digits = new Variable("digits", [1]);
    const updates = new Map([[digits, digits.mul(10).add(input("x", [1]))]]);
    const program = await backend.compile({ outputs: {}, updates });
    await backend.read([digits]);
    const [uploads, x] = [record(device.queue, "writeBuffer"), ndarray(new Float32Array(1))];
    device.queue.onSubmittedWorkDone = () => new Promise(() => {});
    for (x.data[0] = 1; x.data[0] <= 5; x.data[0]++) await program.run({ x });
    delete device.queue.onSubmittedWorkDone;
    expect(uploads).toHaveLength(5);
    expect((await backend.read([digits]))[0][0]).toBe(12_345);
  }));

test("on a device with no clock, the profile has the host's times and the results stay the same", () =>
  withBackend({}, async (backend) => {
    const profile = backend.profile();
    const x = input("x", [2, 2]);
    const program = await backend.compile({ outputs: { y: inBlock(() => x.matmul(x)).sum() } });
    const run = async () => (await program.run({ x: ndarray(Float32Array.of(1, 2, 3, 4), [2, 2]) })).y.data[0];
    expect(await run()).toBe(54);
    const [kernels] = await profile.finish();
    expect(kernels.map(({ node, bytes, duration }) => [node.op.type, node.module, bytes, duration > 0]))
      .toEqual([["matmul", "blocks.3", 16, true], ["reduce", "", 16, true]]);
    expect([await run(), profile.runs]).toEqual([54, 1]);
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
