// Where an initializer's tensors come from: a run of Eddy's or Noether's, or a single file.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, type Context, runFolder, type Values } from "../../core/mod.ts";
import { type Checkpoint, openCheckpoint } from "./checkpoint.ts";
import { findCheckpoint } from "./find.ts";
import { readSlots, readWeights } from "./foreign.ts";
import { MANIFEST } from "./manifest.ts";
import { findWeightFiles, isNoetherRun, type NamedModel, scopeOf, type WeightFile } from "./noether_run.ts";

/** The fields that name a source. */
export interface SourceOptions {
  readonly path?: string;
  readonly run_id?: string;
  readonly stage_name?: string;
  readonly output_path?: string;
  readonly checkpoint_tag: string;
  readonly model_name?: string;
  readonly model_info?: string;
  readonly load_optim: boolean;
}

/** Stored tensors. */
export interface Source {
  /** For messages. */
  readonly name: string;
  /** One of Eddy's. Otherwise there are `files`. */
  readonly checkpoint?: Checkpoint;
  readonly files: readonly WeightFile[];
  /** The scopes of the model that it must fill. */
  readonly scopes: readonly string[];
  weights(): Promise<Values>;
  slots(): Promise<Values>;
}

function ofCheckpoint(checkpoint: Checkpoint, set = "model"): Source {
  const [weights, slots] = [() => checkpoint.tensors(set), () => checkpoint.tensors("optimizer")];
  return { name: checkpoint.folder, checkpoint, files: [], scopes: [""], weights, slots };
}

function ofFiles(files: readonly WeightFile[], scopes = files.map(({ scope }) => scope)): Source {
  const name = files.map(({ path }) => path).join(" with ");
  return { name, files, scopes, weights: () => readWeights(files), slots: () => readSlots(files) };
}

/** Finds what `options` name for `model`. */
export async function findSource(options: SourceOptions, model: NamedModel, { config, log }: Context): Promise<Source> {
  const { output_path = String(config.output_path), checkpoint_tag: tag, model_name, model_info } = options;
  const path = options.path ?? runFolder({ output_path }, options.run_id!, options.stage_name);
  if (options.path && !existsSync(path)) throw new ConfigError(`${path}: no such file or folder`);
  if (options.path && !statSync(path).isDirectory()) return ofFiles([{ path, scope: scopeOf(path, model) }]);
  if (existsSync(join(path, MANIFEST))) return ofCheckpoint(await openCheckpoint(path), model_info);
  if (!isNoetherRun(path)) {
    return ofCheckpoint(await findCheckpoint(path, { tag, full: options.load_optim, log }), model_info);
  }
  const name = model_name ?? model.name;
  const files = findWeightFiles(path, { name, parts: model.parts }, tag, model_info);
  const isOneFile = files[0].scope === "" || model.parts.some((part) => name.endsWith(`.${part.name}`));
  // A part whose file is missing must not go unnoticed.
  return ofFiles(files, isOneFile ? undefined : model.parts.map((part) => part.path));
}
