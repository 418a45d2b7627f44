import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { build, configure } from "../../support/build.ts";

test.each([
  ["LinearWarmupCosineDecay", {}, "exactly one of warmup_steps, warmup_percent; found none"],
  ["LinearWarmupCosineDecay", { warmup_steps: 1, warmup_percent: 0.1 }, "found warmup_steps and warmup_percent"],
  ["Constant", { value: 1, overhang_steps: 1, overhang_percent: 0.1 }, "at most one of overhang_steps"],
  ["LinearIncreasing", { start_value: 2, max_value: 1 }, "start_value (2) is above max_value (1)"],
  ["StepDecreasing", { max_value: 1, end_value: 2, factor: 0.5, decreases_interval: 0.5 }, "end_value (2) is above"],
])("%s %j fails at validation, before the length of the run is known", async (name, fields, message) => {
  await expect(configure("schedules", { kind: `schedules.${name}`, ...fields })).rejects.toThrow(message);
});

test("a warm-up over the whole run ends at the peak", async () => {
  const config = { kind: "schedules.LinearWarmupCosineDecay", warmup_percent: 1 };
  const schedule = await build("schedules", config, { totalUpdates: 4, updatesPerEpoch: 4, base: 10 });
  expect([0, 1, 2, 3].map(schedule)).toEqual([2, 4, 6, 10]);
});

test("a decreasing ramp goes from max_value to end_value and never rises", async () => {
  const kinds = fc.constantFrom("Linear", "Cosine", "Polynomial");
  await fc.assert(
    fc.asyncProperty(kinds, fc.integer({ min: 2, max: 200 }), async (name, totalUpdates) => {
      const config = { kind: `schedules.${name}Decreasing`, max_value: 3, end_value: 1 };
      const schedule = await build("schedules", config, { totalUpdates, updatesPerEpoch: 1 });
      const values = [...Array(totalUpdates).keys()].map(schedule);
      expect([values[0], values.at(-1)]).toEqual([3, 1]);
      expect(values).toEqual(values.toSorted((a, b) => b - a));
    }),
    { seed: 1, numRuns: 30 },
  );
});
