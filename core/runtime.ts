// All that differs between Deno and Bun.
import { closeSync, openSync } from "node:fs";
import nodeModule from "node:module";
import process from "node:process";
import { pathToFileURL } from "node:url";
import * as valibot from "valibot";
import { messageOf } from "./errors.ts";
import { EXPORTS, NAME } from "./package.gen.ts";

/** The runtime that this code runs on. */
export const RUNTIME: "deno" | "bun" = "Bun" in globalThis ? "bun" : "deno";

interface BunPlugins {
  plugin(
    plugin: { name: string; setup(build: { module(name: string, load: () => Promise<object>): void }): void },
  ): void;
}

let lent = false;

/** The modules of the running copy of the package by the names that users import. */
function packageModules(urlOf: (name: string, file: string) => string): Map<string, string> {
  const names = Object.entries(EXPORTS).map(([path, file]) => [NAME + path.slice(1), file]);
  return new Map(names.map(([name, file]) => [name, urlOf(name, file)]));
}

/** Lets files outside the package import it by name, and get the very copy that is running. */
function lendPackageToBun(): void {
  // By name, because JSR gives Bun other files than those of `EXPORTS`.
  const modules = packageModules((name) => import.meta.resolve(name));
  (Reflect.get(globalThis, "Bun") as BunPlugins).plugin({
    name: NAME,
    setup(build) {
      for (const [name, url] of modules) {
        build.module(name, async () => ({ exports: await import(url), loader: "object" }));
      }
      build.module("valibot", () => Promise.resolve({ exports: valibot, loader: "object" }));
    },
  });
}

/** The same for Deno, which needs it when the package runs straight from JSR or a URL, with no project around it. */
function lendPackageToDeno(): void {
  const modules = packageModules((_, file) => new URL(`../${file}`, import.meta.url).href);
  nodeModule.registerHooks({
    resolve: (name, context, next) =>
      modules.has(name) ? { url: modules.get(name)!, shortCircuit: true } : next(name, context),
    // Without this hook, Deno resolves a module's imports before it asks the other one.
    load: (url, context, next) => next(url, context),
  });
}

async function importWithDeno(specifier: string): Promise<{ default?: unknown }> {
  try {
    return await import(specifier);
  } catch (error) {
    if (!messageOf(error).startsWith(`Import "${NAME}`)) throw error;
    if (!lent) lendPackageToDeno();
    lent = true;
    return await import(specifier);
  }
}

/** The default export of a user's module: a URL, or a package as `jsr:` or `npm:`. */
export async function importDefault(specifier: string): Promise<unknown> {
  if (RUNTIME === "deno") return (await importWithDeno(specifier)).default;
  if (!lent) lendPackageToBun();
  lent = true;
  // Bun knows packages by their bare name only, and gets those of JSR through npm.
  const bare = /^(npm|jsr):/.test(specifier) ? specifier.slice(4).replace(/(?<=.)@[^/]*/, "") : specifier;
  return (await import(bare)).default;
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
