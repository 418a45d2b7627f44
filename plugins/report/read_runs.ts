// From the folders of runs to the content of a page.
import { existsSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { ConfigError, type ConfigMap, formatYaml, type Log, messageOf, readYaml } from "../../core/mod.ts";
import { readMetrics } from "../trackers/mod.ts";
import type { Content, RunContent } from "./content.ts";
import { curvesOf } from "./curves.ts";
import { readFields, readProgress } from "./notes.ts";

/** A report gets passed around, so it drops the password of an address such as `redis://user:password@host`. */
const withoutPasswords = (text: string) => text.replace(/(:\/\/[^\s/:@]*:)[^\s/]*@/g, "$1…@");

async function readConfig(folder: string): Promise<ConfigMap> {
  const path = join(folder, "hp_resolved.yaml");
  if (existsSync(path)) return Object(await readYaml(path));
  const fault = existsSync(folder) ? "has no hp_resolved.yaml" : "does not exist";
  throw new ConfigError(`${folder} ${fault}. Name a run's folder, OUTPUT_PATH/RUN_ID/STAGE_NAME.`);
}

/** The parts of each path between the beginning and the end that all share, or the id of a run that is alone. */
function labelsOf(folders: readonly string[], [{ run_id }]: readonly ConfigMap[]): string[] {
  const paths = folders.map((folder) => resolve(folder).split(sep));
  if (paths.length === 1) return [String(run_id ?? paths[0].at(-1))];
  const isShared = (at: number) => paths.every((parts) => parts.length > 1 && parts.at(at) === paths[0].at(at));
  while (isShared(0)) paths.forEach((parts) => parts.shift());
  while (isShared(-1)) paths.forEach((parts) => parts.pop());
  return paths.map((parts) => parts.join("/"));
}

function leavesOf(value: unknown, path: readonly string[] = []): [string, string][] {
  const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
  const isLeaf = Array.isArray(value) ? value.every((item) => typeof item !== "object") : entries.length === 0;
  if (!isLeaf) return entries.flatMap(([key, item]) => leavesOf(item, [...path, key]));
  return [[path.join("."), withoutPasswords(typeof value === "string" ? value : JSON.stringify(value))]];
}

function differencesOf(configs: readonly ConfigMap[]): Content["differences"] {
  const leaves = configs.map((config) => new Map(leavesOf(config)));
  return [...new Set(leaves.flatMap((map) => [...map.keys()]))]
    .map((key) => [key, leaves.map((map) => map.get(key) ?? null)] as const)
    .filter(([key, values]) => key !== "run_id" && new Set(values).size > 1);
}

async function readRun(folder: string, config: ConfigMap, label: string, log: Pick<Log, "warn">): Promise<RunContent> {
  const warn = (error: unknown) => void log.warn(messageOf(error));
  const curves = curvesOf(await readMetrics(folder));
  return {
    label,
    model: String(Object(config.model).kind ?? ""),
    progress: await readProgress(folder).catch(warn),
    curves,
    fields: await readFields(folder, warn),
    config: withoutPasswords(formatYaml(config)),
  };
}

/** The content of the page for these runs. */
export async function readRuns(folders: readonly string[], log: Pick<Log, "warn">): Promise<Content> {
  const configs = await Promise.all(folders.map(readConfig));
  const labels = labelsOf(folders, configs);
  const runs = await Promise.all(folders.map((folder, at) => readRun(folder, configs[at], labels[at], log)));
  const title = runs.length === 1 ? withoutPasswords(String(configs[0].name ?? labels[0])) : `${runs.length} runs`;
  return { title, runs, differences: differencesOf(configs) };
}
