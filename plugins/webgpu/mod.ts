/**
 * The WebGPU backend: Deno's built-in WebGPU, or Dawn under Bun.
 * @module
 */
import * as v from "valibot";
import {
  define,
  definePlugin,
  described,
  EddyError,
  type Entry,
  messageOf,
  type Plugin,
  positive,
} from "../../core/mod.ts";
import { findAdapter } from "./device/adapter.ts";
import { variablesFor } from "./device/choice.ts";
import { CANDIDATES } from "./tuning/candidates.ts";

const gpu: Entry<"backends"> = define(
  described(
    "Computes on a GPU through WebGPU, with generated kernels.",
    v.strictObject({
      allow_software: described(
        "Whether an adapter that runs on the CPU will do. It is much slower than `onnx.Cpu`.",
        v.optional(v.boolean(), true),
      ),
      schedule: described(
        "The family of kernels: `workgroup` suits GPUs, `register` software adapters, and `auto` goes by the adapter " +
          "and times its tile sizes once.",
        v.optional(v.picklist(["auto", "workgroup", "register"]), "auto"),
      ),
      tiles: described(
        "Tile sizes to use without timing, such as those in the `manifest.json` of an earlier run.",
        v.optional(
          v.strictObject({
            matmul: v.picklist(Object.keys(CANDIDATES.matmul)),
            attention: v.picklist(Object.keys(CANDIDATES.attention)),
          }),
        ),
      ),
      memory_gib: described(
        "The memory of the GPU, which WebGPU does not tell. A model that needs more is refused before it is allocated.",
        v.optional(positive()),
      ),
    }),
  ),
  async (options, { log, seat: { device: number } }) => {
    const choose = () => number === undefined ? {} : variablesFor(number, log);
    const { adapter, name, software } = await findAdapter(options.allow_software, choose);
    // A run that falls back to the CPU never loads the compiler.
    const { FEATURES, LIMITS, openBackend } = await import("./backend.ts");
    const requiredLimits = Object.fromEntries(LIMITS.map((limit) => [limit, adapter.limits[limit]]));
    const requiredFeatures = FEATURES.filter((feature) => adapter.features.has(feature));
    const device = await adapter.requestDevice({ requiredLimits, requiredFeatures }).catch((error) => {
      throw new EddyError(`cannot open ${name} (${messageOf(error)}). Update its driver, or use accelerator=cpu.`);
    });
    const memory = options.memory_gib && options.memory_gib * 2 ** 30;
    const { schedule, tiles } = options;
    const backend = await openBackend(device, {
      adapter: name,
      software,
      schedule,
      tiles,
      limits: device.limits,
      memory,
      log,
    });
    if (software) log.info(`${name} is a software adapter, not a GPU: accelerator=cpu is faster.`);
    return backend;
  },
);

/** The kinds `webgpu.…`. */
const plugin: Plugin = definePlugin({ name: "webgpu", backends: { Gpu: gpu } });
export default plugin;
