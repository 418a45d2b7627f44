// Finding an adapter: cheaply, quietly, and without letting a driver take the process down.
import { readdirSync } from "node:fs";
import process from "node:process";
import { EddyError, loadGpu, messageOf, RUNTIME, setDriverVariable } from "../../../core/mod.ts";
import { type AdapterFacts, probeDawn, type Route } from "./probe.ts";

/** An adapter with what the log says about it. */
export interface FoundAdapter {
  readonly adapter: GPUAdapter;
  readonly name: string;
  readonly software: boolean;
}

const NATIVE: Route = { dawn: [], request: { powerPreference: "high-performance" }, variables: {} };

// Dawn turns down Vulkan drivers that cannot index arrays of images, such as Mesa 22's lavapipe, and has no toggle
// for that. Mesa offers the same devices through OpenGL ES, at WebGPU's compatibility level, which has all we use.
const OPENGL: Route = {
  dawn: ["backend=opengles"],
  request: { featureLevel: "compatibility" } as GPURequestAdapterOptions,
  variables: { EGL_PLATFORM: "surfaceless" },
};

const USE_CPU = "use accelerator=cpu";

/** The best adapter. Throws an error that says what to do if there is none, or only a software one that is unwanted. */
export async function findAdapter(allowSoftware: boolean): Promise<FoundAdapter> {
  if (!allowSoftware && !mayHaveHardware()) throw onlySoftware();
  await quietenMesa();
  const route = RUNTIME === "bun" ? await routeForDawn(allowSoftware) : NATIVE;
  for (const [name, value] of Object.entries(route.variables)) await setDriverVariable(name, value);
  const adapter = await (await loadGpu(route.dawn))?.requestAdapter(route.request).catch((error) => {
    throw new EddyError(`WebGPU could not start (${messageOf(error)}). Update the graphics driver, or ${USE_CPU}.`);
  });
  if (!adapter) throw noAdapter();
  const found = { adapter, ...identify(adapter.info) };
  if (found.software && !allowSoftware) throw onlySoftware();
  return found;
}

/** The first route on which Dawn, tried in another process, finds an adapter that will do. */
async function routeForDawn(allowSoftware: boolean): Promise<Route> {
  for (const route of process.platform === "linux" ? [NATIVE, OPENGL] : [NATIVE]) {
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

async function quietenMesa(): Promise<void> {
  if (process.platform !== "linux") return;
  // Without a desktop session, Mesa's layer for picking the display's GPU prints errors that mean nothing.
  const { XDG_RUNTIME_DIR, MESA_VK_DEVICE_SELECT, DRI_PRIME } = process.env;
  if (!XDG_RUNTIME_DIR && !MESA_VK_DEVICE_SELECT && !DRI_PRIME) await setDriverVariable("NODEVICE_SELECT", "1");
  await setDriverVariable("EGL_LOG_LEVEL", "fatal");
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
