// A WebGPU adapter that needs nothing but npm packages.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync } from "node:zlib";

const modules = fileURLToPath(new URL("../../node_modules", import.meta.url));
const DRIVER = "vk_swiftshader_icd.json";

/**
 * The environment variables that give Deno and Bun SwiftShader as their adapter; `deno task test` sets them. The
 * package holds it for Linux on x64 only. Elsewhere there are none, and the system's adapter is used.
 */
export function gpuEnv(): Record<string, string> {
  if (process.platform !== "linux" || process.arch !== "x64") return {};
  const chromium = join(modules, "@sparticuz/chromium");
  const { version } = JSON.parse(readFileSync(join(chromium, "package.json"), "utf8"));
  const folder = join(modules, ".cache", `swiftshader-${version}`);
  if (!existsSync(folder)) unpack(join(chromium, "bin/swiftshader.tar.br"), folder);
  const libraries = new Set([folder, ...process.env.LD_LIBRARY_PATH?.split(":") ?? []]);
  const driver = join(folder, DRIVER);
  return {
    VK_ICD_FILENAMES: driver,
    VK_DRIVER_FILES: driver,
    LD_LIBRARY_PATH: [...libraries].filter(Boolean).join(":"),
  };
}

/** The folder appears whole or not at all, so several processes may race for it. */
function unpack(archive: string, folder: string): void {
  mkdirSync(dirname(folder), { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    const input = brotliDecompressSync(readFileSync(archive));
    execFileSync("tar", ["-xf", "-", "-C", draft, DRIVER, "libvk_swiftshader.so", "libvulkan.so.1"], { input });
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
