// The callbacks of a run: those of the config, then the default ones.
import {
  type Callback,
  type Configured,
  type Interval,
  type Ranks,
  suggest,
  type Training,
  type Weights,
} from "../../core/mod.ts";
import { intervalOf, type TrainerOptions } from "./fields.ts";

/** A callback with what its config says about it. */
export interface Hook {
  /** Its state is stored under this name, so that callbacks can be added, dropped or reordered before a resume. */
  readonly id: string;
  readonly configured: Configured<"callbacks">;
  readonly callback: Callback;
  readonly interval?: Interval;
}

function defaultCallbacks({ run, end }: Training, options: TrainerOptions): object[] {
  const every = (prefix: string, timesARun: number) => {
    const { unit, every } = intervalOf(options, prefix) ??
      { unit: "update", every: Math.floor(end.update / timesARun) };
    return { [`every_n_${unit}s`]: Math.max(1, every) };
  };
  const [logging, tracking] = [every("log_every", 100), every("track_every", 500)];
  const code = run.setup.config.store_code_in_output ? [{ kind: "callbacks.StoreCode" }] : [];
  const isListed = options.callbacks.some(({ kind }) => kind === "report.Html");
  const standing = isListed ? code : [...code, { kind: "report.Html" }];
  if (!options.add_default_callbacks) return standing;
  return [
    ...standing,
    { kind: "callbacks.Counts" },
    // On a terminal the progress bar shows the loss.
    { kind: "callbacks.OnlineLoss", ...logging, verbose: !run.setup.log.interactive },
    { kind: "callbacks.OnlineLoss", ...tracking, verbose: false },
    { kind: "callbacks.LearningRate", ...tracking },
    { kind: "callbacks.TrainTime", ...logging },
    { kind: "callbacks.PeakMemory", ...logging },
    { kind: "callbacks.Progress", ...logging },
  ];
}

async function createHook(configured: Configured<"callbacks">, training: Training): Promise<Hook> {
  const interval = intervalOf(configured.options, "every");
  const callback = await configured.create({ training, interval });
  const datasets = Object.keys(training.run.setup.config.datasets);
  if (callback.dataset !== undefined && !datasets.includes(callback.dataset)) {
    throw configured.error(`"${callback.dataset}" is not one of the datasets. ${suggest(callback.dataset, datasets)}`);
  }
  const id = configured.options.id ?? [configured.kind, callback.state?.key].filter(Boolean).join(" ");
  return { id, configured, callback: runsOn(training.run.ranks, callback) ? callback : silenced(callback), interval };
}

/** Whether a callback takes its turns on this rank. */
export function runsOn({ rank }: Ranks, { onAllRanks }: Callback): boolean {
  return rank === 0 || onAllRanks === true;
}

/** What is left of a callback on the other ranks: its part in the graph, and what it says of itself. */
function silenced(callback: Callback): Callback {
  const { dataset, evaluates, weights, state, traceUpdate, close } = callback;
  return { dataset, evaluates, weights, state, traceUpdate: traceUpdate?.bind(callback), close: close?.bind(callback) };
}

/** Builds the callbacks. Two that keep state under one id are an error. */
export async function createHooks(
  training: Training,
  options: TrainerOptions,
  { defaults }: { defaults: boolean },
): Promise<Hook[]> {
  const hooks: Hook[] = [];
  const needsOwnId = ({ callback, configured }: Hook) =>
    callback.state !== undefined || configured.options.id !== undefined;
  const twinOf = (hook: Hook) => hooks.find((other) => other.id === hook.id && needsOwnId(other) && needsOwnId(hook));
  for (const configured of options.callbacks) {
    const hook = await createHook(configured, training);
    const twin = twinOf(hook)?.configured.path.join(".");
    if (twin) {
      throw configured.error(`has the id "${hook.id}", and so has ${twin}. Give each an id of its own.`, ["id"]);
    }
    hooks.push(hook);
  }
  for (const config of defaults ? defaultCallbacks(training, options) : []) {
    const hook = await createHook(await training.run.setup.configure("callbacks", config), training);
    if (!twinOf(hook)) hooks.push(hook);
  }
  return hooks;
}

/** The sets of stand-in weights that the callbacks keep, by name. Each set that one evaluates must be among them. */
export function weightSets(hooks: readonly Hook[]): Map<string, Weights> {
  const sets = new Map<string, Weights>();
  for (const { callback, configured } of hooks) {
    for (const [name, weights] of Object.entries(callback.weights ?? {})) {
      if (sets.has(name) || ["model", "optimizer", "all"].includes(name)) {
        throw configured.error(`keeps weights called "${name}", and that name is taken`);
      }
      sets.set(name, weights);
    }
  }
  for (const { callback: { evaluates }, configured } of hooks) {
    if (evaluates === undefined || sets.has(evaluates)) continue;
    throw configured.error(`no callback keeps weights called "${evaluates}". ${suggest(evaluates, sets.keys())}`, [
      "weights",
    ]);
  }
  return sets;
}
