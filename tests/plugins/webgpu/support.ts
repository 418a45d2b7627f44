import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { LIMITS, openBackend } from "../../../plugins/webgpu/backend.ts";
import { findAdapter } from "../../../plugins/webgpu/device/adapter.ts";
import { planOf } from "../../../plugins/webgpu/plan/plan.ts";
import { memoryLog } from "../../support/build.ts";

export const SCHEDULES = ["register", "workgroup"];

const DRIVERS = "/usr/share/vulkan/icd.d";

/** The environment variables that make Mesa's software driver the adapter. */
export function lavapipe() {
  const name = readdirSync(DRIVERS).find((name) => name.startsWith("lvp_icd"));
  if (!name) throw new Error("Install lavapipe: mesa-vulkan-drivers, and libegl-dev for Bun.");
  const driver = `${DRIVERS}/${name}`;
  return { VK_ICD_FILENAMES: driver, VK_DRIVER_FILES: driver, LD_LIBRARY_PATH: undefined, LIBGL_ALWAYS_SOFTWARE: "1" };
}

/** A device with WebGPU's default limits. */
export async function plainDevice() {
  return await (await findAdapter(true)).adapter.requestDevice();
}

/** A backend on `device` that takes `limits` to be its limits. */
export function backendOn(device, { schedule = "register", limits = {}, ...rest } = {}) {
  const actual = Object.fromEntries(LIMITS.map((name) => [name, device.limits[name]]));
  return openBackend(device, {
    adapter: "a test",
    software: true,
    schedule,
    log: memoryLog(),
    ...rest,
    limits: { ...actual, ...limits },
  });
}

/** Hands `use` a backend and its device, and closes them. */
export async function withBackend(options, use) {
  const device = await plainDevice();
  const backend = await backendOn(device, options);
  try {
    return await use(backend, device);
  } finally {
    await backend.close();
  }
}

/** Keeps the results of all later calls of a method. */
export function record(object, method) {
  const [results, original] = [[], object[method].bind(object)];
  object[method] = (...args) => results[results.push(original(...args)) - 1];
  return results;
}

/** The plan of a graph for the lowest limits that WebGPU allows. */
export function plan(graph, target = {}) {
  return planOf(graph, { schedule: "register", maxBindings: 8, maxBytes: 2 ** 27, ...target });
}

/** Runs `script.ts` to its end. A variable that is `undefined` in `env` is removed. */
export function runScript(runtime, args, { env = {}, cwd } = {}) {
  const script = fileURLToPath(new URL("script.ts", import.meta.url));
  const [command, ...flags] = runtime === "deno" ? [process.env.EDDY_DENO, "run", "-A", "--quiet"] : [process.execPath];
  const variables = Object.entries({ ...process.env, NO_COLOR: "1", ...env }).filter(([, value]) =>
    value !== undefined
  );
  const options = { env: Object.fromEntries(variables), cwd, encoding: "utf8", timeout: 280_000 };
  const { status, stdout, stderr } = spawnSync(command, [...flags, script, ...args], options);
  return { status, stdout, stderr };
}
