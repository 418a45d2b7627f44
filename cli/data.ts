/**
 * Looks into data files, computes statistics, and converts raw CFD results. `--help` says how.
 * @module
 */
import process from "node:process";
import { ConfigError, createLog, EddyError, formatYaml, loadConfig, type Log, suggest } from "../core/mod.ts";
import { type Given, isOverride, main, print } from "./command.ts";

const options = {
  json: { help: "inspect: prints one JSON object." },
  hp: { value: "FILE", help: "stats: the config. It may also be the first argument." },
  dataset: { value: "KEY", help: "stats: one of the config's datasets; the training set by default." },
  logscale: { help: "stats: adds the figures for normalizers with logscale." },
  out: { value: "DIR", help: "preprocess: the dataset's root to be." },
  workers: { value: "N", help: "preprocess: cases at a time; one a core by default, as far as the memory goes." },
  "subsample-factor": { value: "N", help: "preprocess: keeps one in N cells or points; 10 by default." },
} as const;

type Options = Given<typeof options>;

async function inspect({ json }: Options, files: string[]): Promise<void> {
  if (files.length !== 1) throw new ConfigError("name one file: data inspect FILE");
  const { inspectFile } = await import("../plugins/formats/mod.ts");
  const { describeFile } = await import("../api/summary_text.ts");
  const summary = await inspectFile(files[0]);
  print(json ? JSON.stringify(summary) : describeFile(summary));
}

/** Leaves the standard output to the result, so that it can go into a file. */
function logBesideResult(): Log {
  const interactive = process.stderr.isTTY === true;
  const status = (line: string) => void (interactive && process.stderr.write(`\r\x1b[K${line}`));
  return { ...createLog({ quiet: true }), interactive, status };
}

async function stats({ hp, dataset, logscale }: Options, rest: string[]): Promise<void> {
  const file = hp ?? (rest.length > 0 && !isOverride(rest[0]) ? rest.shift() : undefined);
  if (file === undefined && rest.length === 0) {
    throw new ConfigError("name a config, or a dataset: data stats kind=cfd.AhmedML root=DIR split=train");
  }
  const { datasetOf, statistics } = await import("../api/statistics.ts");
  const [loaded, log] = [await loadConfig(file ?? { name: "the arguments", value: {} }, rest), logBesideResult()];
  print(formatYaml(await statistics(await datasetOf(loaded, dataset, log), { logscale: logscale === true, log })));
}

async function preprocess(given: Options, [dataset, raw, ...more]: string[]): Promise<void> {
  if (raw === undefined || more.length > 0 || !given.out) {
    throw new ConfigError("name the dataset and two folders: data preprocess DATASET RAW --out DIR");
  }
  const [workers, subsampleFactor] = [given.workers, given["subsample-factor"]].map((n) => n ? Number(n) : undefined);
  const cfd = await import("../plugins/cfd/mod.ts");
  const { converted, kept, leftOut, failed } = await cfd.preprocess({
    dataset,
    raw,
    out: given.out,
    workers,
    subsampleFactor,
  });
  print(
    `${converted.length} converted, ${kept.length} done before, ${leftOut.length} left out, ${failed.length} failed`,
  );
  if (failed.length === 0) return;
  const names = failed.slice(0, 5).join(", ") + (failed.length > 5 ? ", …" : "");
  throw new EddyError(`could not convert ${names}. Mend the files and run this again; it keeps what is done.`);
}

const ACTIONS = { inspect, stats, preprocess };

await main({
  usage: `Usage: data inspect FILE [--json]
       data stats [--hp] FILE [OVERRIDE…]
       data stats kind=KIND [FIELD=VALUE…]
       data preprocess DATASET RAW --out DIR

inspect      lists what a mesh or array file holds.
stats        prints the figures for normalizers, as the content of dataset_statistics.
preprocess   converts a raw download of shapenet_car, ahmedml, drivaerml, drivaernet or emmi_wing.
             Run again, it goes on where it stopped.`,
  options,
  async run(given, [action = "", ...rest]) {
    if (!Object.hasOwn(ACTIONS, action)) {
      const problem = action ? `unknown action "${action}"` : "name an action";
      throw new ConfigError(`${problem}. ${suggest(action, Object.keys(ACTIONS))}`);
    }
    const stray = (Object.keys(given) as (keyof Options)[]).find((name) => !options[name].help.startsWith(action));
    if (stray) throw new ConfigError(`data ${action} takes no --${stray}`);
    await ACTIONS[action as keyof typeof ACTIONS](given, rest);
  },
});
