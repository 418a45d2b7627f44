// All that differs between Deno and Bun.
import process from "node:process";

/** The runtime that this code runs on. */
export const RUNTIME: "deno" | "bun" = "Bun" in globalThis ? "bun" : "deno";

/** The specifier under which this runtime imports a user's module or package. */
export function prepareImports(specifier: string): string {
  // Bun knows packages by their bare name only, and gets those of JSR through npm.
  if (RUNTIME === "deno" || !/^(npm|jsr):/.test(specifier)) return specifier;
  return specifier.slice(4).replace(/(?<=.)@[^/]*/, "");
}

/** Where Dawn, which gives Bun its WebGPU, is installed. */
export function dawnUrl(): string {
  return import.meta.resolve("webgpu");
}

// Bun aborts if one of Dawn's instances is collected while anything made from it lives.
const dawnInstances = new Map<string, GPU>();

/** The entry to WebGPU: Deno's own, or under Bun that of Dawn, which is loaded only now and takes `dawnOptions`. */
export async function loadGpu(dawnOptions: readonly string[]): Promise<GPU | undefined> {
  if (RUNTIME === "deno") return navigator.gpu;
  const { create } = await import(dawnUrl());
  const key = dawnOptions.join();
  if (!dawnInstances.has(key)) dawnInstances.set(key, create(dawnOptions));
  return dawnInstances.get(key);
}

/** Gives an environment variable a default that native libraries on Linux see too. */
export async function setDriverVariable(name: string, fallback: string): Promise<void> {
  const value = process.env[name] ??= fallback;
  if (RUNTIME === "deno" || process.platform !== "linux") return;
  // Bun keeps `process.env` to itself.
  const ffi = "bun:ffi";
  const libc = (await import(ffi)).dlopen("libc.so.6", { setenv: { args: ["ptr", "ptr", "i32"], returns: "i32" } });
  libc.symbols.setenv(...[name, value].map((text) => new TextEncoder().encode(`${text}\0`)), 1);
  libc.close();
}
