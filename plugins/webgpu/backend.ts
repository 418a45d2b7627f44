import { type Backend, EddyError, input, ndarray, simplify, type Variable } from "../../core/mod.ts";
import { Device } from "./device/device.ts";
import { Pool } from "./device/pool.ts";
import { Profiler } from "./device/profiler.ts";
import type { Schedule } from "./kernels/common.ts";
import { checkSize, describe, planOf, type Target } from "./plan/plan.ts";
import { bytesOf } from "./plan/slots.ts";
import { loadProgram } from "./program.ts";

/** The limits that kernels can use. A device starts with low ones unless it asks for those of its adapter. */
export const LIMITS = [
  "maxBufferSize",
  "maxStorageBufferBindingSize",
  "maxStorageBuffersPerShaderStage",
  "maxComputeWorkgroupsPerDimension",
] as const;

/** What the backend makes use of where an adapter has it. */
export const FEATURES: readonly GPUFeatureName[] = ["shader-f16", "timestamp-query"];

/** What a backend says about itself, and the limits that it keeps to. */
export interface BackendOptions {
  readonly adapter: string;
  readonly software: boolean;
  readonly schedule: Schedule;
  readonly limits: Readonly<Record<typeof LIMITS[number], number>>;
}

/** A backend that owns `raw`, and has shown that it computes. */
export async function openBackend(raw: GPUDevice, options: BackendOptions): Promise<Backend> {
  const backend = createBackend(new Device(raw, options.limits.maxBufferSize), options);
  try {
    await checkKnownAnswer(backend);
    return backend;
  } catch (error) {
    await backend.close();
    throw error;
  }
}

function createBackend(device: Device, { adapter, software, schedule, limits }: BackendOptions): Backend {
  const target: Target = {
    schedule,
    // Metal has 31 slots, of which drivers take some.
    maxBindings: Math.min(limits.maxStorageBuffersPerShaderStage, 24),
    maxBytes: 16 * Math.floor(Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 32) / 16),
  };
  let profiler: Profiler | undefined;
  const buffers = new Map<Variable, GPUBuffer>();

  function write(variable: Variable, data: Float32Array): void {
    checkSize(describe(variable), variable.size, target.maxBytes);
    if (data.length !== variable.size) {
      throw new EddyError(`${describe(variable)} takes ${variable.size} values, found ${data.length}`);
    }
    device.unattended(describe(variable), () => {
      if (!buffers.has(variable)) buffers.set(variable, device.createBuffer(bytesOf(variable.size)));
      device.upload(buffers.get(variable)!, data);
    });
  }

  function bufferOf(variable: Variable): GPUBuffer {
    if (!buffers.has(variable)) write(variable, variable.initial());
    return buffers.get(variable)!;
  }

  const resources = { device, pool: new Pool(device), maxGroups: limits.maxComputeWorkgroupsPerDimension, bufferOf };
  return {
    description: `WebGPU on ${adapter}${software ? " (software)" : ""}`,
    settings: { adapter, schedule, max_bindings: target.maxBindings },
    compile: async (graph) => await loadProgram(planOf(simplify(graph), target), resources, profiler),
    profile: () => profiler = new Profiler(device),
    async read(variables) {
      const spans = variables.map((variable) => ({ buffer: bufferOf(variable), size: variable.size }));
      return await device.submit("a read of variables", spans, () => {});
    },
    write,
    close: () => device.close(),
  };
}

/** Some devices open, report no error and compute nothing. */
async function checkKnownAnswer(backend: Backend): Promise<void> {
  const x = input("x", [4]);
  const program = await backend.compile({ outputs: { y: x.square().add(1) } });
  const { y } = await program.run({ x: ndarray(Float32Array.of(1, 2, 3, 4)) });
  await program.release();
  if (y.data.join() === "2,5,10,17") return;
  throw new EddyError(
    `${backend.description} computes wrong results (${y.data.join(", ")} in place of 2, 5, 10, 17). ` +
      "Update its driver, or use accelerator=cpu.",
  );
}
