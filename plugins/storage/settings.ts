// Where a machine keeps its datasets: from the top level of the config, and from the machine's own paths file.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import process from "node:process";
import * as v from "valibot";
import { ConfigError, readYaml, suggest, text } from "../../core/mod.ts";

/** Where datasets are, by identifier. */
export interface DatasetPaths {
  /** Each dataset's folder or zip, usually on a shared disk. */
  readonly global_dataset_paths?: Readonly<Record<string, string>>;
  /** The folder on this machine's own disk that datasets are copied into. */
  readonly local_dataset_path?: string;
  /** A dataset with the mode `global` is read where it is. */
  readonly data_source_modes?: Readonly<Record<string, "global" | "local">>;
}

/** The name of the paths file in the working folder. */
export const PATHS_FILE = "eddy.local.yaml";

// valibot would take a list for a map.
const isMap = v.custom<Record<string, unknown>>(
  (value) => typeof value === "object" && !Array.isArray(value),
  "expected a map",
);
const mapOf = <Value>(value: v.GenericSchema<unknown, Value>) =>
  v.nullish(v.pipe(isMap, v.record(v.string(), value)), {});
const fields = {
  global_dataset_paths: mapOf(text()),
  local_dataset_path: v.nullish(text()),
  data_source_modes: mapOf(v.picklist(["global", "local"], "expected global or local")),
};
const schema = v.pipe(isMap, v.object(fields));

/** The settings of `eddy.local.yaml`, or of the file that `$EDDY_LOCAL` names, with those of `config` over them. */
export async function readDatasetPaths(config: object = {}): Promise<DatasetPaths> {
  const [machine, own] = [await readPathsFile(), parse(config, "the config", ".")];
  return {
    global_dataset_paths: { ...machine.global_dataset_paths, ...own.global_dataset_paths },
    local_dataset_path: own.local_dataset_path ?? machine.local_dataset_path,
    data_source_modes: { ...machine.data_source_modes, ...own.data_source_modes },
  };
}

async function readPathsFile(): Promise<DatasetPaths> {
  const file = process.env.EDDY_LOCAL || PATHS_FILE;
  if (!existsSync(file)) {
    if (!process.env.EDDY_LOCAL) return {};
    throw new ConfigError(`${file}: EDDY_LOCAL names this paths file, but there is none. Correct or unset it.`);
  }
  const content = await readYaml(file) ?? {};
  const paths = parse(content, file, dirname(file));
  const known = Object.keys(fields);
  const stray = Object.keys(content).find((key) => !known.includes(key));
  if (stray === undefined) return paths;
  throw new ConfigError([{
    origin: { source: file },
    path: [stray],
    message: `unknown key. ${suggest(stray, known)}`,
  }]);
}

function parse(content: unknown, source: string, folder: string): DatasetPaths {
  const { issues, success, output } = v.safeParse(schema, content, { message: "expected a path" });
  if (!success) {
    const pathOf = (issue: v.BaseIssue<unknown>) => issue.path?.map(({ key }) => String(key));
    throw new ConfigError(issues.map((issue) => ({ origin: { source }, path: pathOf(issue), message: issue.message })));
  }
  const locate = (path: string) => resolve(folder, path.replace(/^~(?=$|[\\/])/, homedir));
  const globals = Object.entries(output.global_dataset_paths).map(([identifier, path]) => [identifier, locate(path)]);
  return {
    global_dataset_paths: Object.fromEntries(globals),
    local_dataset_path: output.local_dataset_path ? locate(output.local_dataset_path) : undefined,
    data_source_modes: output.data_source_modes,
  };
}
