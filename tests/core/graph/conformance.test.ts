import { afterAll, beforeAll, describe, test } from "bun:test";
import { BACKENDS } from "../../support/backends.ts";
import { OP_CASES } from "../../support/op_cases.ts";

describe.each(BACKENDS)("$name", ({ open }) => {
  let backend;
  beforeAll(async () => void (backend = await open()));
  afterAll(() => backend.close());
  for (const { name, run } of OP_CASES) test(name, () => run(backend));
});
