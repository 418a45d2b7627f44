// All that differs between Deno and Bun.

/** The runtime that this code runs on. */
export const RUNTIME: "deno" | "bun" = "Bun" in globalThis ? "bun" : "deno";

/** The specifier under which this runtime imports a user's module or package. */
export function prepareImports(specifier: string): string {
  // Bun knows packages by their bare name only, and gets those of JSR through npm.
  if (RUNTIME === "deno" || !/^(npm|jsr):/.test(specifier)) return specifier;
  return specifier.slice(4).replace(/(?<=.)@[^/]*/, "");
}
