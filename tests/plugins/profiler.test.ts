import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { briefly, cliOk } from "../support/cli.ts";

test.each(["cpu"])(
  "--profile on the %s gives tables by op and module and a trace, and changes no weight",
  async (accelerator) => {
    const args = ["run_id=a", `accelerator=${accelerator}`, ...briefly(4), "datasets.test.num_samples=1"];
    const [plain, profiled] = [await cliOk("train", args), await cliOk("train", [...args, "--profile"])];
    const read = ({ cwd }, file) => readFileSync(join(cwd, "outputs/a/train", file));
    expect(profiled.stdout).toContain("as the mean of 2");
    expect(profiled.stdout).toMatch(/^ +[\d.]+ +[\d.]+% +\d+ +[\d.]+ {2}matmul$/m);
    expect(profiled.stdout).toMatch(/ {2}transolver_backbone\.blocks\.\*\.attention_block$/m);

    const { traceEvents } = JSON.parse(read(profiled, "trace.json"));
    expect(traceEvents.length).toBeGreaterThan(100);
    expect(traceEvents.every(({ ph, ts, dur }, at) => ph === "X" && dur >= 0 && ts >= (traceEvents[at - 1]?.ts ?? 0)))
      .toBe(true);
    const [, total] = /^ +([\d.]+) +100\.0% .* all$/m.exec(profiled.stdout);
    expect(traceEvents.reduce((sum, { dur }) => sum + dur, 0) / 2000).toBeCloseTo(Number(total), 1);

    const weights = "checkpoints/E0_U4_S8/model.safetensors";
    expect(read(profiled, weights).equals(read(plain, weights))).toBe(true);
  },
);
