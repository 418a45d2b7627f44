// The counterpart of the training loop that only evaluates.
import { ConfigError, fromFirstRank, type Metrics, type Setup } from "../../core/mod.ts";
import { type Checkpoint, openCheckpoint } from "../checkpoints/mod.ts";
import { agree, checkSameData } from "./agreement.ts";
import type { Hook } from "./hooks.ts";
import type { Session } from "./session.ts";
import { loadWeights } from "./start.ts";

/** Fires each evaluating callback once on the weights of the checkpoint in `folder`. */
export async function evaluate(session: Session, folder: string): Promise<Metrics> {
  const { run, metrics } = session;
  const checkpoint = await openCheckpoint(folder);
  await session.createCallbacks({ defaults: false });
  const hooks = servedBy(checkpoint, session);
  const sets = hooks.map(({ callback }) => callback.evaluates);
  session.weights = new Map([...session.weights].filter(([set]) => sets.includes(set)));
  await loadWeights(session, checkpoint);

  const keys = hooks.map(({ callback }) => callback.dataset!);
  await session.openData(await withOnly(keys, run.setup));
  await checkSameData(session);
  session.data.checkEvaluated(hooks);
  session.datasetLengths = Object.fromEntries(keys.map((key) => [key, session.datasetLengths[key]]));
  session.position = session.end = checkpoint.manifest.position;
  await run.claimFolder(session.config);
  await metrics.open(session.config, session.position);
  run.setup.log.info(`Evaluating ${folder} into ${run.folder}`);
  for (const { callback } of hooks) await callback.start?.();
  await session.fire(hooks);
  await agree(session, false);
  await metrics.commit(session.position);
  metrics.showResults();
  return fromFirstRank(run.ranks, () => metrics.latest);
}

/** The evaluating callbacks whose weights the checkpoint holds. Others would give a wrong figure the right name. */
function servedBy(checkpoint: Checkpoint, { hooks, run: { setup } }: Session): Hook[] {
  const evaluating = hooks.filter(({ callback }) => callback.dataset !== undefined);
  if (evaluating.length === 0) {
    const example = "trainer.callbacks=[{kind:callbacks.OfflineLoss,dataset_key:test}]";
    throw setup.config.trainer.error(`no callback evaluates a dataset. Add one, as in '${example}'.`, ["callbacks"]);
  }
  const setOf = ({ callback }: Hook) => callback.evaluates ?? "model";
  const served = evaluating.filter((hook) => checkpoint.has(setOf(hook)));
  for (const hook of evaluating.filter((hook) => !served.includes(hook))) {
    const fault = `${checkpoint.folder} holds no "${setOf(hook)}" for ${hook.configured.path.join(".")}`;
    if (served.length === 0) throw new ConfigError(`${fault}. Name another checkpoint, or set the callback's weights.`);
    setup.log.warn(`${fault}, which is left out.`);
  }
  return served;
}

/** `setup` with only the datasets that have these keys, and the training set if their normalizers need it. */
async function withOnly(keys: readonly string[], setup: Setup): Promise<Setup> {
  const { datasets } = setup.config;
  const trainKey = Object.hasOwn(datasets, "train") ? "train" : Object.keys(datasets)[0];
  // A loader takes its first dataset for the training set, and holds that to its bounds. So one sample stands in.
  const first = keys.includes(trainKey) || await needFigures(keys, setup)
    ? datasets[trainKey]
    : await setup.configure("datasets", { kind: "datasets.Memory", properties: { unused: [0] } });
  const chosen = Object.fromEntries([[trainKey, first], ...keys.map((key) => [key, datasets[key]])]);
  const written = { ...setup.written, datasets: { ...setup.written.datasets as object, [trainKey]: first.config } };
  return {
    ...setup,
    config: { ...setup.config, datasets: chosen },
    recipe: () => ({ ...setup.recipe(), config: written }),
  };
}

/** Whether a normalizer that these datasets apply has yet to compute its figures. Those of a stored config have not. */
async function needFigures(keys: readonly string[], { config }: Setup): Promise<boolean> {
  for (const key of keys) {
    const { normalizers, pipeline, included_properties, excluded_properties } = config.datasets[key].options;
    const lists = [(await pipeline?.create())?.properties, included_properties];
    const isRead = (name: string) =>
      lists.every((list) => list?.includes(name) ?? true) && !excluded_properties.includes(name);
    const links = Object.entries(normalizers).flatMap(([name, chain]) => isRead(name) ? chain : []);
    const built = await Promise.allSettled(links.map((link) => link.create({})));
    if (built.some(({ status }) => status === "rejected")) return true;
  }
  return false;
}
