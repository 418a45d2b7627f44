// Finding an adapter: cheaply, quietly, and without letting a driver take the process down.
import { readdirSync } from "node:fs";
import process from "node:process";
import { EddyError, type GpuRoute, messageOf, requestGpuAdapter, RUNTIME } from "../../../core/mod.ts";
import { type AdapterFacts, probeDawn } from "./probe.ts";

/** An adapter with what the log says about it. */
export interface FoundAdapter {
  readonly adapter: GPUAdapter;
  readonly name: string;
  readonly software: boolean;
}

/** Environment variables that name one GPU. */
type Choice = GpuRoute["variables"];

const USE_CPU = "use accelerator=cpu";

/** The best adapter. Throws an error that says what to do if there is none, or only a software one that is unwanted. */
export async function findAdapter(allowSoftware: boolean, choose: () => Choice = () => ({})): Promise<FoundAdapter> {
  if (!allowSoftware && !mayHaveHardware()) throw onlySoftware();
  const route = RUNTIME === "bun" ? await routeForDawn(allowSoftware, choose()) : routes(choose())[0];
  const adapter = await requestGpuAdapter(route).catch((error) => {
    throw new EddyError(`WebGPU could not start (${messageOf(error)}). Update the graphics driver, or ${USE_CPU}.`);
  });
  if (!adapter) throw noAdapter();
  const found = { adapter, ...identify(adapter.info) };
  if (found.software && !allowSoftware) throw onlySoftware();
  return found;
}

/** The ways to an adapter, best first. */
function routes(choice: Choice): GpuRoute[] {
  // For the sake of browsers, Dawn would round timestamps to more than a small kernel takes.
  const dawn = ["disable-dawn-features=timestamp_quantization"];
  const native = { request: { powerPreference: "high-performance" }, dawn, variables: {} } as const;
  if (process.platform !== "linux") return [native];
  // Without a desktop session, Mesa's layer for picking the display's GPU prints errors that mean nothing.
  const picksDevice = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"].some((name) => process.env[name]);
  const variables = { EGL_LOG_LEVEL: "fatal", ...picksDevice || choice.DRI_PRIME ? choice : { NODEVICE_SELECT: "1" } };
  // Dawn turns down Vulkan drivers that lack dynamic indexing of descriptor arrays, such as Mesa 22's lavapipe. Mesa
  // offers the same devices through OpenGL ES, at WebGPU's compatibility level, which has all that the kernels use.
  const openGl = {
    request: { featureLevel: "compatibility" } as GPURequestAdapterOptions,
    dawn: ["backend=opengles"],
    variables: { ...variables, EGL_PLATFORM: "surfaceless" },
  };
  return [{ ...native, variables }, openGl];
}

/** The first route on which Dawn, tried in another process, finds an adapter that will do. */
async function routeForDawn(allowSoftware: boolean, choice: Choice): Promise<GpuRoute> {
  for (const route of routes(choice)) {
    const outcome = await probeDawn(route);
    if ("failure" in outcome) {
      throw new EddyError(`WebGPU (Dawn) failed to start under Bun: ${outcome.failure}. Run with Deno, or ${USE_CPU}.`);
    }
    if (!outcome.adapter) continue;
    if (!allowSoftware && identify(outcome.adapter).software) throw onlySoftware();
    return route;
  }
  throw noAdapter();
}

function identify({ vendor, device, description, isFallbackAdapter }: AdapterFacts): Omit<FoundAdapter, "adapter"> {
  // Dawn has the name in `device` and the driver in `description`; Deno has a number and the name.
  const name = (/^\d*$/.test(device) ? description : device.replaceAll("-", " ").trim()) || vendor || "a GPU";
  const software = /llvmpipe|lavapipe|softpipe|swiftshader|basic.render/i.test(`${device} ${description}`);
  return { name, software: software || isFallbackAdapter === true };
}

/** On Linux each GPU has a device file, and looking for one spares the time and the risk of loading drivers. */
function mayHaveHardware(): boolean {
  if (process.platform !== "linux") return true;
  try {
    return readdirSync("/dev").some((name) => /^(dri|nvidia|dxg|mali|kgsl|galcore|nvhost|nvgpu)/.test(name));
  } catch {
    return true;
  }
}

function noAdapter(): EddyError {
  const software = RUNTIME === "bun" ? "mesa-vulkan-drivers, libegl-dev and libgl1-mesa-dri" : "mesa-vulkan-drivers";
  const advice = process.platform === "linux"
    ? `Install your GPU's Vulkan driver (for a software adapter on Debian or Ubuntu: ${software}), ` +
      "or set VK_ICD_FILENAMES to the JSON file of a Vulkan driver such as SwiftShader"
    : "Update the graphics driver";
  return new EddyError(`found no WebGPU adapter. ${advice}, or ${USE_CPU}.`);
}

function onlySoftware(): EddyError {
  return new EddyError(`found no hardware WebGPU adapter. Set allow_software to take a software one, or ${USE_CPU}.`);
}
