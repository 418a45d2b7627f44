import { type Backend, EddyError, input, type Log, ndarray, simplify, type Variable } from "../../core/mod.ts";
import { Device } from "./device/device.ts";
import { checkMemory, memoryOf } from "./device/memory.ts";
import { Pool } from "./device/pool.ts";
import { Profiler } from "./device/profiler.ts";
import { Variables } from "./device/variables.ts";
import type { Schedule } from "./kernels/common.ts";
import { planOf, type Target } from "./plan/plan.ts";
import { loadProgram } from "./program.ts";
import { cachedChoice, cacheFileOf } from "./tuning/cache.ts";
import { asChoice, type Choice, repaysTiming, tilingsOf, usualChoice } from "./tuning/candidates.ts";
import { type Bench, fastestChoice } from "./tuning/timing.ts";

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
  /** `auto` takes the one that suits the adapter, with tiles that are chosen by timing. */
  readonly schedule: Schedule | "auto";
  /** Takes the place of a timing, for graphs of any size. */
  readonly tiles?: Choice;
  /** The bytes that the device has, if the user knows. */
  readonly memory?: number;
  readonly log: Log;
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

function createBackend(device: Device, options: BackendOptions): Backend {
  const { adapter, software, limits, log, memory = memoryOf(software) } = options;
  const timed = options.schedule === "auto" && !options.tiles;
  const target: Target = {
    schedule: options.schedule !== "auto" ? options.schedule : software ? "register" : "workgroup",
    tilings: options.tiles && tilingsOf(options.tiles),
    // Metal has 31 slots, of which drivers take some.
    maxBindings: Math.min(limits.maxStorageBuffersPerShaderStage, 24),
    maxBytes: 16 * Math.floor(Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 32) / 16),
  };
  const variables = new Variables(device, target.maxBytes / 4);
  const pool = new Pool(device);
  const resources = { device, pool, variables, memory, maxGroups: limits.maxComputeWorkgroupsPerDimension };
  const checkRoomFor = (wanted: readonly Variable[]) => checkMemory(variables.bytesWith(wanted), memory);
  const settings: Record<string, unknown> & { tiles?: Choice } = {
    adapter,
    schedule: target.schedule,
    max_bindings: target.maxBindings,
    ...options.tiles && { tiles: options.tiles },
  };
  const hasFloat16 = device.raw.features.has("shader-f16");
  let profiler: Profiler | undefined;

  const bench: Bench = {
    software,
    compile: (graph, choice) => loadProgram(planOf(graph, { ...target, tilings: tilingsOf(choice) }), resources),
    idle: () => device.idle(),
  };
  const chooseTiles = async () =>
    await cachedChoice(cacheFileOf(adapter), adapter, () => fastestChoice(bench), log) ?? usualChoice(target.schedule);

  return {
    description: `WebGPU on ${adapter}${software ? " (software)" : ""}`,
    settings,
    hasFloat16,
    adopt(earlier) {
      const tiles = timed && earlier.adapter === adapter && asChoice(earlier.tiles);
      if (tiles) settings.tiles = tiles;
    },
    async compile(given) {
      const graph = { ...simplify(given), precision: hasFloat16 ? given.precision : undefined };
      if (!timed || !repaysTiming(graph)) return loadProgram(planOf(graph, target), resources, profiler);
      settings.tiles ??= await chooseTiles();
      return loadProgram(planOf(graph, { ...target, tilings: tilingsOf(settings.tiles) }), resources, profiler);
    },
    profile: () => profiler = new Profiler(device),
    async read(wanted) {
      checkRoomFor(wanted);
      return await device.submit(
        "a read of variables",
        wanted.map((variable) => variables.piecesOf(variable)),
        () => {},
      );
    },
    write(variable, data) {
      checkRoomFor([variable]);
      variables.write(variable, data);
    },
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
