// Mesa's software driver, which cuts long loops short and which Dawn reaches only through OpenGL ES.
import { expect, test } from "bun:test";
import { OP_CASES } from "../../support/op_cases.ts";
import { HALF_CASES } from "./half_cases.ts";
import { LARGE_CASES } from "./large_cases.ts";
import { lavapipe, runScript, SCHEDULES } from "./support.ts";

function expectPass(runtime, job, fields, cases, filter = "") {
  const env = lavapipe();
  const count = cases.filter(({ name }) => name.match(filter)).length;
  const stdout = expect.stringMatching(new RegExp(`llvmpipe.*\\(software\\)\nran ${count} cases`));
  expect(runScript(runtime, [job, JSON.stringify(fields), filter], { env })).toEqual({ status: 0, stdout, stderr: "" });
}

test("the workgroup schedule passes all cases of the conformance suite", () => {
  expectPass("deno", "ops", { schedule: "workgroup" }, OP_CASES);
});

test.each(SCHEDULES)("no loop of the %s schedule is cut short", (schedule) => {
  expectPass("deno", "large", { schedule }, LARGE_CASES, "^long");
});

test("the large tiles of the workgroup schedule are right", () => {
  expectPass("deno", "large", { schedule: "workgroup" }, LARGE_CASES, "^tiles");
});

test("Bun gets an adapter with nothing set, and prints no driver's warnings", () => {
  expectPass("bun", "ops", {}, OP_CASES, "residual MLP|attention with a mask and|up to 1000|far from zero|NaN");
});

test("float16 is right in the workgroup schedule", () => {
  expectPass("deno", "half", { schedule: "workgroup" }, HALF_CASES, "vec4s|operands");
});
