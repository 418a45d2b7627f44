// The kinds within reach of a user, and the file that tells an editor about them.
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import {
  Catalog,
  ConfigError,
  fileError,
  type ListedKind,
  type LoadedConfig,
  locatePlugin,
  readText,
  replaceFile,
} from "../core/mod.ts";
import builtins from "../plugins/mod.ts";
import { configSchema, SCHEMA_TITLE } from "./json_schema.ts";

/** The built-in kinds, those of the drop-ins below `folder`, and those of the plugins that a config lists. */
export async function listKinds(folder: string, config?: LoadedConfig): Promise<ListedKind[]> {
  const catalog = new Catalog(builtins, folder);
  if (config) await addListed(catalog, config);
  return catalog.list();
}

/** The rest of the config may be unfinished: that is when its kinds get looked up. */
async function addListed(catalog: Catalog, config: LoadedConfig): Promise<void> {
  const unresolved = config.problems.filter(({ path }) => path?.[0] === "plugins");
  if (unresolved.length > 0) throw new ConfigError(unresolved);
  const errorAt = (path: (string | number)[], message: string) =>
    new ConfigError([{ message, path, origin: config.originOf(path) }]);
  const sources = config.value.plugins ?? [];
  if (!Array.isArray(sources) || sources.some((source) => typeof source !== "string")) {
    throw errorAt(["plugins"], "expected a list of paths and packages, such as [plugins/acme.ts]");
  }
  for (const [index, source] of sources.entries()) {
    await catalog.add(locatePlugin(source, config, index) as string).catch((error: ConfigError) => {
      throw errorAt(["plugins", index], error.message);
    });
  }
}

async function holdsSchema(file: string): Promise<boolean> {
  try {
    return JSON.parse(await readText(file)).title === SCHEMA_TITLE;
  } catch {
    return false;
  }
}

/** Writes the editor's JSON Schema. It replaces an earlier one, and no other file. */
export async function writeSchema(file: string, kinds: readonly ListedKind[]): Promise<void> {
  if (existsSync(file) && !await holdsSchema(file)) {
    throw new ConfigError(
      `${file} exists and is not a schema that Eddy wrote. Name another, such as eddy.schema.json.`,
    );
  }
  await mkdir(dirname(file), { recursive: true }).catch((error) => {
    throw fileError("write", file, error);
  });
  await replaceFile(file, `${JSON.stringify(configSchema(kinds, builtins))}\n`);
}
