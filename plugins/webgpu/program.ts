// A plan on a device: pipelines and bind groups are made once, and each run is one submit.
import { EddyError, type Program } from "../../core/mod.ts";
import { type Device, OutOfMemory, type Pieces } from "./device/device.ts";
import { checkMemory, formatBytes } from "./device/memory.ts";
import type { Pool } from "./device/pool.ts";
import type { Profiler } from "./device/profiler.ts";
import type { Variables } from "./device/variables.ts";
import type { Plan, Step } from "./plan/plan.ts";
import { assignSlots } from "./plan/slots.ts";
import { bytesOf, type Storage } from "./wgsl/binding.ts";

/** What the programs of one backend share. */
export interface Resources {
  readonly device: Device;
  readonly pool: Pool;
  readonly variables: Variables;
  /** The workgroups along one dimension of a dispatch. */
  readonly maxGroups: number;
  /** The bytes that the device has. */
  readonly memory: number;
}

/** Compiles the kernels of a plan and gives its arrays their buffers. */
export async function loadProgram(plan: Plan, resources: Resources, profiler?: Profiler): Promise<Program> {
  const { device, pool, variables, maxGroups } = resources;
  const slots = assignSlots(plan);
  const constantBytes = [...plan.constants.keys()].reduce((sum, storage) => sum + bytesOf(storage), 0);
  const needed = variables.bytesWith(plan.variables.values()) + pool.bytesWith(slots) + constantBytes;
  checkMemory(needed, resources.memory);

  const pipelines = await Promise.all(plan.steps.map(({ source, label }) => device.pipeline(source, label)));
  const held = new Map([...plan.variables].map(([storage, variable]) => [storage, variables.piecesOf(variable)]));
  await pool.reserve(slots).catch((error) => {
    throw error instanceof OutOfMemory
      ? new EddyError(`${formatBytes(needed)} are needed, and ${error.message}`)
      : error;
  });
  const allocate = (storage: Storage, bufferOf: (piece: Storage) => GPUBuffer): Pieces =>
    plan.piecesOf(storage).map((piece) => ({ buffer: bufferOf(piece), size: piece.size }));
  device.unattended("the constants of a graph", () => {
    for (const [storage, data] of plan.constants) {
      held.set(storage, allocate(storage, (piece) => device.createBuffer(bytesOf(piece))));
      device.upload(held.get(storage)!, data);
    }
  });
  const piecesOf = (storage: Storage) =>
    held.get(storage) ?? allocate(storage, (piece) => pool.bufferAt(slots.slotOf.get(piece)!));

  function bindGroupOf({ storages, argument }: Step, pipeline: GPUComputePipeline): GPUBindGroup {
    const bindings: GPUBufferBinding[] = storages.flatMap((storage) =>
      piecesOf(storage).map(({ buffer, size }) => ({ buffer, size: bytesOf({ ...storage, size }) }))
    );
    if (argument !== undefined) bindings.push({ buffer: device.argument(argument) });
    const entries = bindings.map((resource, binding) => ({ binding, resource }));
    return device.raw.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  }
  const bind = () =>
    Promise.all(plan.steps.map((step, i) => device.guarded(step.label, () => bindGroupOf(step, pipelines[i]))));
  let bound: { generation: number; groups: GPUBindGroup[] } | undefined;
  let released = false;

  function dispatch(pass: GPUComputePassEncoder, step: number): void {
    const { groups } = plan.steps[step];
    pass.setPipeline(pipelines[step]);
    pass.setBindGroup(0, bound!.groups[step]);
    const layers = Math.ceil(groups / maxGroups);
    pass.dispatchWorkgroups(Math.ceil(groups / layers), layers);
  }

  function recordSteps(encoder: GPUCommandEncoder): void {
    const pass = encoder.beginComputePass();
    plan.steps.forEach((_, step) => dispatch(pass, step));
    pass.end();
  }

  function recordCopies(encoder: GPUCommandEncoder): void {
    for (const { from, to } of plan.copies) {
      const targets = piecesOf(to);
      piecesOf(from).forEach(({ buffer, size }, i) =>
        encoder.copyBufferToBuffer(buffer, 0, targets[i].buffer, 0, 4 * size)
      );
    }
  }

  return {
    async run(feeds) {
      if (released) throw new TypeError("a released program cannot run");
      // Bad feeds throw here, before anything has changed.
      const uploads = [...plan.uploads].map(([storage, contents]) => ({ storage, data: contents(feeds) }));
      if (bound?.generation !== pool.generation) bound = { generation: pool.generation, groups: await bind() };
      const upload = () => uploads.forEach(({ storage, data }) => device.upload(piecesOf(storage), data));
      const profiled = profiler?.active;
      if (profiled) {
        await device.guarded("the inputs of the graph", upload);
        await profiler.run(plan.steps, dispatch);
      }
      const outputs = plan.outputs.map(({ storage }) => piecesOf(storage));
      const values = await device.submit("a run of the graph", outputs, (encoder) => {
        if (!profiled) {
          upload();
          recordSteps(encoder);
        }
        recordCopies(encoder);
      });
      return Object.fromEntries(plan.outputs.map(({ name, shape }, i) => [name, { data: values[i], shape }]));
    },
    async release() {
      released = true;
      for (const storage of plan.constants.keys()) held.get(storage)?.forEach(({ buffer }) => buffer.destroy());
      // On a device that has failed there is nothing left to free, and its error has been thrown elsewhere.
      await pool.release(slots).catch(() => {});
    },
  };
}
