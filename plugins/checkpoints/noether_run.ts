// Noether keeps a run's checkpoints as `checkpoints/MODEL[_INFO]_cp=TAG_{model,optim,trainer}.th`.
import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { ConfigError, type ModelPart, suggest } from "../../core/mod.ts";
import { checkpointsOf } from "./find.ts";

const MODEL_FILE = /^(.+)_cp=(.+)_model\.th$/;

/** A file of weights, and the scope of the model that they belong below; empty for the whole model. */
export interface WeightFile {
  readonly path: string;
  readonly scope: string;
}

/** As much of a model as tells which files are its own. */
export interface NamedModel {
  readonly name: string;
  readonly parts: readonly Pick<ModelPart, "name" | "path">[];
}

function modelFiles(run: string): { path: string; stem: string; tag: string }[] {
  const folder = checkpointsOf(run);
  return (existsSync(folder) ? readdirSync(folder).sort() : []).flatMap((name) => {
    const [, stem, tag] = MODEL_FILE.exec(name) ?? [];
    return stem ? [{ path: join(folder, name), stem, tag }] : [];
  });
}

/** Whether Noether wrote this run. */
export function isNoetherRun(run: string): boolean {
  return modelFiles(run).length > 0;
}

/** The file with the optimizer's state that goes with a file of weights, if its name is one of Noether's. */
export function optimizerFile(path: string): string | undefined {
  return MODEL_FILE.test(basename(path)) ? path.replace(/_model\.th$/, "_optim.th") : undefined;
}

/** The scope that a file's weights belong below: a composite's part is saved as `MODEL.PART`. */
export function scopeOf(path: string, { parts }: NamedModel): string {
  const [, stem = ""] = MODEL_FILE.exec(basename(path)) ?? [];
  const holds = ({ name }: { name: string }) => stem.endsWith(`.${name}`) || stem.includes(`.${name}_ema=`);
  return parts.find(holds)?.path ?? "";
}

function chooseTag(run: string, tag: string, tags: readonly string[]): string {
  if (tags.includes(tag)) return tag;
  const updateOf = (other: string) => Number(/^E\d+_U(\d+)_S\d+/.exec(other)?.[1]);
  const positions = tags.filter((other) => updateOf(other) >= 0).sort((a, b) => updateOf(a) - updateOf(b));
  const best = tags.filter((other) => other.startsWith("best_model.") && !other.includes(".tolerance="));
  if (tag === "best" && best.length > 1) {
    throw new ConfigError(`"best" could be ${best.join(" or ")}. Name one of them.`);
  }
  const found = tag === "best"
    ? best[0]
    : tag === "latest" || tag === "last"
    ? ["last", "latest"].find((other) => tags.includes(other)) ?? positions.at(-1)
    : positions.find((other) => other.startsWith(`${tag}.`) || other.split(/[_.]/).includes(tag));
  if (found) return found;
  throw new ConfigError(`${run} has no checkpoint "${tag}". ${suggest(tag, tags)}`);
}

/** The files of a run for one model: its own, or else those of its parts. `info` is such as `ema=0.999`. */
export function findWeightFiles(run: string, model: NamedModel, tag: string, info: string | undefined): WeightFile[] {
  const all = modelFiles(run);
  const stemOf = (name: string) => info ? `${name}_${info}` : name;
  const stems = [model.name, ...model.parts.map(({ name }) => `${model.name}.${name}`)].map(stemOf);
  const own = all.filter(({ stem }) => stems.includes(stem));
  if (own.length === 0) {
    const present = [...new Set(all.map(({ stem }) => stem))].join(", ");
    throw new ConfigError(`${run} has no weights of "${stems[0]}", but of ${present}. Set model_name or model_info.`);
  }
  const chosen = chooseTag(run, tag, [...new Set(own.map((file) => file.tag))]);
  const files = own.filter((file) => file.tag === chosen).map(({ path }) => ({ path, scope: scopeOf(path, model) }));
  const whole = files.filter(({ scope }) => scope === "");
  return whole.length > 0 ? whole : files;
}
