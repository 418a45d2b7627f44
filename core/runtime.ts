// All that differs between Deno and Bun.
import { readFile } from "node:fs/promises";
import { closeSync, openSync } from "node:fs";
import process from "node:process";

/** The runtime that this code runs on. */
export const RUNTIME: "deno" | "bun" = "Bun" in globalThis ? "bun" : "deno";

interface BunPlugins {
  plugin(
    plugin: { name: string; setup(build: { module(name: string, load: () => Promise<object>): void }): void },
  ): void;
}

let lent: Promise<void> | undefined;

/** Lets files outside the package import it by name, as Deno does by itself, and get the very copy that is running. */
async function lendPackageToBun(): Promise<void> {
  const manifest = new URL("../package.json", import.meta.url);
  const { name, exports } = JSON.parse(await readFile(manifest, "utf8"));
  const files = Object.entries<string>(exports).map((
    [path, file],
  ) => [name + path.slice(1), new URL(file, manifest).href]);
  (Reflect.get(globalThis, "Bun") as BunPlugins).plugin({
    name,
    setup(build) {
      for (const [specifier, url] of [...files, ["valibot", import.meta.resolve("valibot")]]) {
        build.module(specifier, async () => ({ exports: await import(url), loader: "object" }));
      }
    },
  });
}

/** The default export of a user's module: a URL, or a package as `jsr:` or `npm:`. */
export async function importDefault(specifier: string): Promise<unknown> {
  if (RUNTIME === "deno") return (await import(specifier)).default;
  await (lent ??= lendPackageToBun());
  // Bun knows packages by their bare name only, and gets those of JSR through npm.
  const bare = /^(npm|jsr):/.test(specifier) ? specifier.slice(4).replace(/(?<=.)@[^/]*/, "") : specifier;
  return (await import(bare)).default;
}

/** Where Dawn, which gives Bun its WebGPU, is installed. */
export function dawnUrl(): string {
  return import.meta.resolve("webgpu");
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
