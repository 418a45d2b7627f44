// The backend in a process of its own.
import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import process from "node:process";
import { scratch } from "../../support/scratch.ts";
import { runScript } from "./support.ts";

describe.each(["deno", "bun"])("under %s", (runtime) => {
  test("the process ends by itself, quietly and with the right status, while the device is busy", () => {
    const dawn = runtime === "bun" ? "with Dawn" : "without Dawn";
    expect(runScript(runtime, ["succeed", "{}"])).toEqual({
      status: 0,
      stdout: expect.stringContaining(dawn),
      stderr: "",
    });
    expect(runScript(runtime, ["fail", "{}"]))
      .toEqual({ status: 1, stdout: expect.stringContaining("device is busy"), stderr: "" });
  });

  // Only on Linux do environment variables choose the drivers.
  test.if(process.platform === "linux")("with no driver, the error says how to get one or to use the CPU", () => {
    const none = join(scratch(), "none.json");
    const env = { VK_ICD_FILENAMES: none, VK_DRIVER_FILES: none, __EGL_VENDOR_LIBRARY_FILENAMES: none };
    const stdout = expect.stringMatching(/no WebGPU adapter.*mesa-vulkan-drivers.*accelerator=cpu.\nwithout Dawn/);
    expect(runScript(runtime, ["succeed", "{}"], { env })).toEqual({ status: 1, stdout, stderr: "" });
  });

  test("a search for hardware takes no software adapter, prints nothing and loads Dawn only to use it", () => {
    const { stdout, stderr } = runScript(runtime, ["succeed", '{"allow_software":false}']);
    expect(stdout).toMatch(/^found no hardware WebGPU adapter.*\nwithout Dawn|^WebGPU on (?!.*\(software\))/);
    expect(stderr).toBe("");
  });
});

test("under Bun, a probe that dies ends in a message that offers the CPU", () => {
  const cwd = scratch({
    "bunfig.toml": 'preload = ["./crash.ts"]',
    "crash.ts": 'if (process.env.EDDY_PROBE) process.kill(process.pid, "SIGKILL");',
  });
  const stdout = expect.stringMatching(/Dawn.*crashed.*accelerator=cpu.\nwithout Dawn/);
  expect(runScript("bun", ["succeed", "{}"], { cwd })).toEqual({ status: 1, stdout, stderr: "" });
});
