import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../mod.ts";
import { cli, cliOk, RUNTIMES } from "../../support/cli.ts";
import { checkpointsIn, eventful, fileOf, folderOf, IN_PLACE, outcomeOf } from "./support.ts";

const [UPDATES, LAST] = [42, "E10_U42_S84"];

/** Twenty moments, one in each pair of updates. The weights are saved and evaluated after the second of a pair. */
function moments(runtime) {
  const random = Random.of("kills", runtime);
  const upTo = (most) => 1 + Math.floor(random.uniform() * most);
  return [...random.permutation(20)].map((turn, pair) =>
    [
      ["update", 2 * pair + 1],
      // A draft exists at each of these flushes, whether the best weights or the full state come first.
      ["save", 2 * pair + 2, 1 + upTo(3)],
      ["evaluation", 2 * pair + 2, upTo(2)],
    ][turn % 3]
  );
}

test.concurrent.each(Object.keys(RUNTIMES))(
  "under %s, a run that is killed twenty times ends with the bytes of an unbroken one",
  async (runtime) => {
    const callbacks = [{ kind: "probe.Kill", every_n_updates: 2 }, {
      kind: "callbacks.Checkpoint",
      every_n_updates: 2,
    }];
    const [unbroken, killed] = [0, 1].map(() =>
      eventful(callbacks, IN_PLACE, { num_workers: 2, trainer: { max_updates: UPDATES } })
    );
    const [file, folder] = [fileOf(killed), folderOf(killed)];
    for (const moment of moments(runtime)) {
      const { signal, stdout, stderr } = await cli("train", [file], { runtime, env: { KILL: JSON.stringify(moment) } });
      const isSaving = existsSync(join(folder, "checkpoints")) &&
        checkpointsIn(folder).some((name) => name.startsWith(".new."));
      expect({ moment, signal, isSaving, isEvaluating: /evaluated \d batches/.test(stdout), stderr }).toMatchObject({
        signal: "SIGKILL",
        isSaving: moment[0] === "save",
        isEvaluating: moment[0] === "evaluation",
      });
    }
    await cliOk("train", [file], { runtime });
    await cliOk("train", [fileOf(unbroken), "num_workers=0"], { runtime });
    const outcome = outcomeOf(folder, LAST);
    expect(outcome).toEqual(outcomeOf(folderOf(unbroken), LAST));
    expect(outcome.files).toContainKeys([
      `${LAST}/ema=0.9.safetensors`,
      "best_model.loss.test.total/model.safetensors",
    ]);
    const logged = outcome.metrics.filter((line) => "loss/online/total/U1" in line).map(({ update }) => update);
    expect(logged).toEqual(Array.from({ length: UPDATES }, (_, index) => index + 1));
    expect(checkpointsIn(folder)).toEqual(checkpointsIn(folderOf(unbroken)));
  },
);
