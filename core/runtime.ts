// All that differs between Deno and Bun.
import { closeSync, existsSync, openSync } from "node:fs";
import nodeModule from "node:module";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as valibot from "valibot";
import { EddyError, messageOf } from "./errors.ts";
import { EXPORTS, NAME } from "./package.gen.ts";

/** The runtime that this code runs on. */
export const RUNTIME: "deno" | "bun" = "Bun" in globalThis ? "bun" : "deno";

interface BunPlugins {
  plugin(
    plugin: { name: string; setup(build: { module(name: string, load: () => Promise<object>): void }): void },
  ): void;
}

/** The entry points that a user's module may import by name, each with its file. */
const LIBRARY = Object.entries(EXPORTS).filter(([path]) => !path.startsWith("./cli"))
  .map(([path, file]) => ({ name: NAME + path.slice(1), file }));

let lentToBun = false;

/** Lets files outside the package import it by name, and get the very copy that is running. */
function lendPackageToBun(): void {
  if (lentToBun) return;
  lentToBun = true;
  // By name, because JSR gives Bun other files than those of `EXPORTS`.
  const urls = LIBRARY.map(({ name }) => [name, import.meta.resolve(name)]);
  (Reflect.get(globalThis, "Bun") as BunPlugins).plugin({
    name: NAME,
    setup(build) {
      for (const [name, url] of urls) {
        build.module(name, async () => ({ exports: await import(url), loader: "object" }));
      }
      build.module("valibot", () => Promise.resolve({ exports: valibot, loader: "object" }));
    },
  });
}

/** The same for one import under Deno, which needs it when the package runs from JSR or a URL outside a project. */
async function importWithLentPackage(specifier: string): Promise<{ default?: unknown }> {
  const urls = new Map(LIBRARY.map(({ name, file }) => [name, new URL(`../${file}`, import.meta.url).href]));
  // Deno downloads nothing while the hooks are on.
  await Promise.all([...urls.values()].map((url) => import(url)));
  const hooks = nodeModule.registerHooks({
    resolve: (name, context, next) =>
      urls.has(name) ? { url: urls.get(name)!, shortCircuit: true } : next(name, context),
    // Without this hook, Deno resolves a module's imports before it asks the other one.
    load: (url, context, next) => next(url, context),
  });
  try {
    return await import(specifier);
  } catch (cause) {
    if (!messageOf(cause).startsWith("Loading unprepared module")) throw cause;
    const mend =
      `Outside a project, import ${NAME} and its plugins by name, and other packages as npm:NAME or jsr:NAME.`;
    throw new EddyError(`${messageOf(cause).replace("Loading unprepared module:", "there is no")}. ${mend}`, { cause });
  } finally {
    hooks.deregister();
  }
}

/** The default export of a user's module: a URL, or a package as `jsr:` or `npm:`. */
export async function importDefault(specifier: string): Promise<unknown> {
  if (RUNTIME === "deno") {
    const module = await import(specifier).catch((error) => {
      if (!messageOf(error).startsWith(`Import "${NAME}`)) throw error;
      return importWithLentPackage(specifier);
    });
    return module.default;
  }
  lendPackageToBun();
  // Bun knows packages by their bare name only, and gets those of JSR through npm.
  const bare = /^(npm|jsr):/.test(specifier) ? specifier.slice(4).replace(/(?<=.)@[^/]*/, "") : specifier;
  return (await import(bare)).default;
}

/** The command that runs the module at `url` as this process runs: on the same runtime, and in the same project. */
export function commandFor(url: string): string[] {
  const module = url.startsWith("file:") ? fileURLToPath(url) : url;
  if (RUNTIME === "bun") return [process.execPath, module];
  // Deno would look for its settings above that module, which may lie in another project.
  const main = process.argv[1] ?? "";
  const settings = denoSettingsAbove(existsSync(main) ? dirname(resolve(main)) : process.cwd());
  return [process.execPath, "run", "-A", ...settings ? ["--config", settings] : [], module];
}

function denoSettingsAbove(folder: string): string | undefined {
  return ["deno.json", "deno.jsonc"].map((name) => join(folder, name)).find((file) => existsSync(file)) ??
    (dirname(folder) === folder ? undefined : denoSettingsAbove(dirname(folder)));
}

/** Where Dawn, which gives Bun its WebGPU, is installed. */
export function dawnUrl(): string {
  // Publishing may turn a name in `import.meta.resolve` into `npm:webgpu`, which Bun does not know.
  return pathToFileURL(nodeModule.createRequire(import.meta.url).resolve("webgpu")).href;
}

/** One way to reach a WebGPU adapter. */
export interface GpuRoute {
  readonly request: GPURequestAdapterOptions;
  /** The options of Dawn's `create`. */
  readonly dawn: readonly string[];
  /** Environment variables for drivers on Linux. Those that the user has set are left alone. */
  readonly variables: Readonly<Record<string, string>>;
}

// Bun aborts if one of Dawn's instances is collected while anything made from it lives.
const dawnInstances = new Map<string, GPU>();

/** An adapter of Deno's own WebGPU, or under Bun one of Dawn, which is loaded only now. */
export async function requestGpuAdapter({ request, dawn, variables }: GpuRoute): Promise<GPUAdapter | null> {
  if (RUNTIME === "deno") {
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value;
    return await navigator.gpu?.requestAdapter(request) ?? null;
  }
  const { create } = await import(dawnUrl());
  const start = () => {
    const gpu = dawnInstances.get(dawn.join()) ?? create(dawn);
    dawnInstances.set(dawn.join(), gpu);
    return gpu.requestAdapter(request);
  };
  return process.platform === "linux" ? startDrivers(variables, start) : start();
}

/** Under Bun, native code sees neither changes to `process.env` nor `process.stderr`, so both go through libc. */
async function startDrivers<Result>(variables: GpuRoute["variables"], start: () => Result): Promise<Result> {
  const ffi = "bun:ffi";
  const takes = (...args: string[]) => ({ args, returns: "i32" });
  const { symbols: libc } = (await import(ffi)).dlopen("libc.so.6", {
    setenv: takes("ptr", "ptr", "i32"),
    dup: takes("i32"),
    dup2: takes("i32", "i32"),
  });
  const text = (value: string) => new TextEncoder().encode(`${value}\0`);
  for (const [name, value] of Object.entries(variables)) libc.setenv(text(name), text(value), 0);
  // Dawn warns about each driver that it turns down and each limit that it lowers.
  const [stderr, nowhere] = [libc.dup(2), openSync("/dev/null", "w")];
  libc.dup2(nowhere, 2);
  try {
    return start();
  } finally {
    libc.dup2(stderr, 2);
    [stderr, nowhere].forEach((descriptor) => closeSync(descriptor));
  }
}

/** Deno answers SIGUSR1 by opening a debugger, through which any local user could run code. This closes it again. */
export async function closeDebugger(): Promise<void> {
  if (RUNTIME !== "deno") return;
  // It opens only after the signal's listeners have run.
  await new Promise((resolve) => setTimeout(resolve, 10));
  (await import("node:inspector")).close();
}
