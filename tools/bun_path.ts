import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";

/** The Bun binary inside npm's `bun` package. Its `bin` entry is a stub until an install script runs, and none does. */
export function bunPath(): string {
  const manifest = realpathSync(createRequire(import.meta.url).resolve("bun/package.json"));
  const system = process.platform === "win32" ? "windows" : process.platform;
  const machine = process.arch === "arm64" ? "aarch64" : process.arch;
  const libc = existsSync("/etc/alpine-release") ? "-musl" : "";
  const binary = createRequire(manifest).resolve(`@oven/bun-${system}-${machine}${libc}/package.json`);
  return join(dirname(binary), "bin", system === "windows" ? "bun.exe" : "bun");
}
