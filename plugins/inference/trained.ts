// All that a checkpoint says about a model: its weights, what it reads, and how training made that of a mesh.
import { buildModel, ConfigError, configurer, EddyError, suggest } from "../../core/mod.ts";
import type { BuiltModel, Configured, Log, Normalizer, Setup, Values } from "../../core/mod.ts";
import { type InputLayout, inputLayoutOf } from "../aero/mod.ts";
import { checkFit, type Checkpoint, variablesOf } from "../checkpoints/mod.ts";
import { withoutUnread } from "./forward.ts";
import { openProcessors, type Processors } from "./processors.ts";

/** Which parts of a checkpoint to use. */
export interface TrainedChoice {
  /** The set of weights: `model` by default, or averages such as `ema=0.999`. */
  readonly weights?: string;
  /** The dataset whose pipeline to follow: `test`, else `val`, else the training set. */
  readonly dataset?: string;
}

/** A model with its weights and its way from physical properties to inputs and back. */
export interface Trained {
  readonly model: BuiltModel;
  readonly weights: Values;
  readonly seed: number;
  readonly log: Log;
  /** What was trained on. Its kind and fields say how a mesh becomes properties. */
  readonly dataset: Configured<"datasets">;
  /** Only what the model reads. */
  readonly layout: InputLayout;
  readonly processors: Processors;
  /** The configs of a property's normalizers, in order. */
  chainOf(property: string): readonly Configured<"normalizers">[];
  normalizersOf(property: string): readonly Normalizer[];
}

function layoutOf({ config: { datasets } }: Setup, trainKey: string, chosen: string | undefined): InputLayout {
  if (chosen !== undefined && !Object.hasOwn(datasets, chosen)) {
    throw new ConfigError(`the run has no dataset "${chosen}". ${suggest(chosen, Object.keys(datasets))}`);
  }
  for (const key of chosen === undefined ? ["test", "val", trainKey] : [chosen]) {
    const pipeline = datasets[key]?.options.pipeline;
    const layout = pipeline && inputLayoutOf(pipeline);
    if (layout && Object.keys(layout.fields).length > 0) return layout;
  }
  throw new ConfigError(
    "only a model of fields on meshes can predict or be exported, but " +
      `datasets.${chosen ?? trainKey}.pipeline is no aero.Pipeline with outputs in its data_specs.`,
  );
}

/** A dataset and, if it joins others, the first of those; innermost first. */
function layersOf(dataset: Configured<"datasets">): Configured<"datasets">[] {
  const parts: Configured<"datasets">[] = dataset.kind === "datasets.Concat" &&
    Reflect.get(dataset.options, "datasets");
  return parts ? [...layersOf(parts[0]), dataset] : [dataset];
}

/** Builds the model of a checkpoint whose config is `setup`. It opens no data and no device. */
export async function openTrained(setup: Setup, checkpoint: Checkpoint, choice: TrainedChoice): Promise<Trained> {
  const { config, log } = setup;
  const trainKey = Object.hasOwn(config.datasets, "train") ? "train" : Object.keys(config.datasets)[0];
  const whole = layoutOf(setup, trainKey, choice.dataset);
  const model = await buildModel(config.model, config.seed);
  const weights = await checkpoint.tensors(choice.weights ?? "model");
  checkFit(weights, variablesOf(model), checkpoint.folder);

  const layers = layersOf(config.datasets[trainKey]);
  const chainOf = (property: string) => layers.flatMap(({ options }) => options.normalizers[property] ?? []);
  const layout = withoutUnread(whole, model, config.seed);
  const processors = await openProcessors(layout, log);
  // `checkBounds` says more than a normalizer's own warning, and says it for each mesh.
  const quiet = await configurer(setup.builtins, { ...log, warn: log.debug }, setup.written);
  const build = async ({ config, path }: Configured<"normalizers">) =>
    (await quiet.configure("normalizers", config, path)).create({});
  const built = new Map<string, Normalizer[]>();
  for (const property of [...processors.needed, ...processors.optional, ...Object.keys(layout.fields)]) {
    try {
      built.set(property, await Promise.all(chainOf(property).map(build)));
    } catch (error) {
      if (!(error instanceof EddyError)) throw error;
      throw new ConfigError(`${checkpoint.folder}: cannot normalize ${property} as in training. ${error.message}`);
    }
  }
  const normalizersOf = (property: string) => built.get(property) ?? [];
  return { model, weights, seed: config.seed, log, dataset: layers[0], layout, processors, chainOf, normalizersOf };
}
