import { expect, test } from "bun:test";
import { HALF_CASES } from "./half_cases.ts";
import { lavapipe, runScript, SCHEDULES } from "./support.ts";

test.each(SCHEDULES)("all cases in float16 pass in the %s schedule", (schedule) => {
  expect(runScript("deno", ["half", JSON.stringify({ schedule })], { env: lavapipe() }))
    .toEqual({ status: 0, stdout: expect.stringContaining(`ran ${HALF_CASES.length} cases`), stderr: "" });
});
