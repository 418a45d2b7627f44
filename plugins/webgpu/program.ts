// A plan on a device: pipelines and bind groups are made once, and each run is one submit.
import type { Program, Variable } from "../../core/mod.ts";
import type { Device } from "./device/device.ts";
import type { Pool } from "./device/pool.ts";
import type { Profiler } from "./device/profiler.ts";
import type { Plan, Step } from "./plan/plan.ts";
import { assignSlots, bytesOf } from "./plan/slots.ts";
import type { Storage } from "./wgsl/shader.ts";

/** What the programs of one backend share. */
export interface Resources {
  readonly device: Device;
  readonly pool: Pool;
  /** The workgroups along one dimension of a dispatch. */
  readonly maxGroups: number;
  bufferOf(variable: Variable): GPUBuffer;
}

/** Compiles the kernels of a plan and gives its arrays their buffers. */
export async function loadProgram(plan: Plan, resources: Resources, profiler?: Profiler): Promise<Program> {
  const { device, pool, maxGroups } = resources;
  const pipelines = await Promise.all(plan.steps.map(({ source, label }) => device.pipeline(source, label)));
  const variables = new Map([...plan.variables].map(([storage, variable]) => [storage, resources.bufferOf(variable)]));
  const slots = assignSlots(plan);
  await pool.reserve(slots);
  const constants = new Map<Storage, GPUBuffer>();
  device.unattended("the constants of a graph", () => {
    for (const [storage, data] of plan.constants) {
      constants.set(storage, device.createBuffer(bytesOf(storage.size)));
      device.upload(constants.get(storage)!, data);
    }
  });
  const bufferOf = (storage: Storage) =>
    variables.get(storage) ?? constants.get(storage) ?? pool.bufferAt(slots.slotOf.get(storage)!);

  function bindGroupOf({ storages, argument }: Step, pipeline: GPUComputePipeline): GPUBindGroup {
    const bindings: GPUBufferBinding[] = storages.map((storage) => ({
      buffer: bufferOf(storage),
      size: bytesOf(storage.size),
    }));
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

  return {
    async run(feeds) {
      if (released) throw new TypeError("a released program cannot run");
      // Bad feeds throw here, before anything has changed.
      const uploads = [...plan.uploads].map(([storage, contents]) => ({ storage, data: contents(feeds) }));
      if (bound?.generation !== pool.generation) bound = { generation: pool.generation, groups: await bind() };
      const spans = plan.outputs.map(({ storage }) => ({ buffer: bufferOf(storage), size: storage.size }));
      const upload = () => uploads.forEach(({ storage, data }) => device.upload(bufferOf(storage), data));
      const timed = profiler?.active;
      if (timed) {
        await device.guarded("the inputs of the graph", upload);
        await profiler.run(plan.steps, dispatch);
      }
      const values = await device.submit("a run of the graph", spans, (encoder) => {
        if (!timed) {
          upload();
          const pass = encoder.beginComputePass();
          plan.steps.forEach((_, step) => dispatch(pass, step));
          pass.end();
        }
        for (const { from, to } of plan.copies) {
          encoder.copyBufferToBuffer(bufferOf(from), 0, bufferOf(to), 0, 4 * to.size);
        }
      });
      return Object.fromEntries(plan.outputs.map(({ name, shape }, i) => [name, { data: values[i], shape }]));
    },
    async release() {
      released = true;
      for (const buffer of constants.values()) buffer.destroy();
      // On a device that has failed there is nothing left to free, and its error has been thrown elsewhere.
      await pool.release(slots).catch(() => {});
    },
  };
}
