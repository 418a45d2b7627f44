// The quick suite has these cases under Bun, and the full suite has them under Deno with the other schedule.
import { expect, test } from "bun:test";
import { OP_CASES } from "../../support/op_cases.ts";
import { runScript } from "./support.ts";

test("all cases of the conformance suite pass under Deno", () => {
  const stdout = expect.stringContaining(`ran ${OP_CASES.length} cases`);
  expect(runScript("deno", ["ops", "{}"])).toEqual({ status: 0, stdout, stderr: "" });
});
