// What the conformance suite leaves out: large sizes, and the schedule for GPUs. SwiftShader takes long to compile
// barriers, so the rest of that schedule's cases run on lavapipe, in the full suite.
import { afterAll, beforeAll, describe, test } from "bun:test";
import { attention } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { OP_CASES } from "../../support/op_cases.ts";
import { checkOp, fixed } from "../../support/op_cases_check.ts";
import { LARGE_CASES, qkv } from "./large_cases.ts";
import { withBackend } from "./support.ts";

const FOR_GPUS = new RegExp(
  "^(max over 0,2|sum of long columns|softmax of 3,7,33|layer norm|linear layer|attention with a mask and dropout)$" +
    "|^long: a (sum|matmul)|^wide: (a batch|reduction|softmax)|too wide",
);

describe.each([
  ["register", LARGE_CASES],
  ["workgroup", [...OP_CASES, ...LARGE_CASES].filter(({ name }) => FOR_GPUS.test(name))],
])("%s schedule", (schedule, cases) => {
  let backend;
  beforeAll(async () => void (backend = await build("backends", { kind: "webgpu.Gpu", schedule })));
  afterAll(() => backend.close());
  for (const { name, run } of cases) test(name, () => run(backend));
});

test("cut attention with a mask and dropout needs no more than 8 bindings", () =>
  withBackend({}, (backend) =>
    checkOp(
      backend,
      [...qkv(1, 521, 5, 3), fixed([1, 0, 1, 1, 1], [1, 5])],
      (q, k, v, mask) => attention(q, k, v, { mask, dropout: 0.5 }),
      { absolute: 1e-4, probes: 2 },
    )));
