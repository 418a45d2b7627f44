import { describe, expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { ConfigError, Variable } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";

function output(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, {
    cwd: import.meta.dirname,
    encoding: "utf8",
    timeout: 120_000,
  });
  expect(status, stderr).toBe(0);
  return stdout;
}

test("the thread count is all cores unless it is set, and is among the settings", async () => {
  const open = (fields) => build("backends", { kind: "onnx.Cpu", ...fields }, {}, { top: { num_workers: 5 } });
  expect((await open({})).settings).toEqual({ threads: availableParallelism() });
  expect((await open({ threads: 3 })).settings).toEqual({ threads: 3 });
  await expect(open({ threads: 0 })).rejects.toThrow(ConfigError);
});

test("a write of the wrong length names the variable", async () => {
  const backend = await build("backends", { kind: "onnx.Cpu" });
  expect(() => backend.write(new Variable("bias", [2, 3]), new Float32Array(5))).toThrow(
    "bias: 5 values do not fill [2, 3]",
  );
});

test("where the addon cannot load, the plugin still imports and only opening the backend complains", () => {
  const script = `
    import { build, configure } from "../../support/build.ts";
    await configure("backends", { kind: "onnx.Cpu" });
    await build("backends", { kind: "onnx.Cpu" }).catch((error) => console.log(error.name, error.message));`;
  expect(output(process.execPath, "--no-addons", "-e", script)).toMatch(
    /^EddyError .*needs the npm package onnxruntime-node/,
  );
});

describe.each([
  ["Bun", [process.execPath]],
  ["Deno", [process.env.EDDY_DENO, "run", "-A"]],
])("under %s", (_, command) => {
  const run = (script) => JSON.parse(output(...command, join(import.meta.dirname, "scripts.ts"), script));

  test("programs work, and the process ends by itself", () => expect(run("programs")).toBe(2));
  test("memory stays flat over thousands of updates", () => expect(run("growth")).toBeLessThan(40));
  test("the backward pass keeps the activations but not their gradients", () =>
    expect(run("backward")).toBeLessThan(75));
});
