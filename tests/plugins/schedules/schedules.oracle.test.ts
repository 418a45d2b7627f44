import { expect, test } from "bun:test";
import { ConfigError } from "../../../mod.ts";
import { build } from "../../support/build.ts";
import { oracleFile } from "../../support/oracle.ts";
import { expectNear, failure } from "../trainers/support.ts";

for (const { name, input, expected } of oracleFile("schedules.json").flatMap(({ cases }) => cases)) {
  test(`schedule: ${name}`, async () => {
    const { total_updates: totalUpdates, updates_per_epoch: updatesPerEpoch = totalUpdates } = input;
    const building = build("schedules", input.schedule, { totalUpdates, updatesPerEpoch });
    if (expected.error) return expect(await failure(building)).toBeInstanceOf(ConfigError);
    const [schedule, updates] = [await building, input.at ?? [...Array(totalUpdates).keys()]];
    expectNear(updates.map((update) => schedule(update)), expected, { absolute: 1e-15, relative: 1e-9 });
  });
}
