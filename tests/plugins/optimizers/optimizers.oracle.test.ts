import { afterAll, describe, expect, test } from "bun:test";
import { ConfigError } from "../../../mod.ts";
import { BACKENDS } from "../../support/backends.ts";
import { oracleFile } from "../../support/oracle.ts";
import { expectNear, failure } from "../trainers/support.ts";
import { updateWith } from "./support.ts";

const cases = oracleFile("optimizers.json").flatMap(({ cases }) => cases);

describe.each(BACKENDS.map(({ name, open }) => [name, open]))("optimizers on the %s", (_, open) => {
  let opened;
  afterAll(async () => await (await opened)?.close());

  for (const { name, input, expected } of cases) {
    test(name, async () => {
      const updating = updateWith(await (opened ??= open()), input);
      if (expected.error) expect(await failure(updating)).toBeInstanceOf(ConfigError);
      else expectNear(await updating, expected);
    });
  }
});
