import { join, sep } from "node:path";
import { loadConfig } from "../../../core/config/mod.ts";
import { ConfigError, formatOrigin } from "../../../core/errors.ts";
import { scratch } from "../../support/scratch.ts";

/** Loads the first of `files` (relative path → text), or one text as main.yaml. */
export function load(files, overrides = []) {
  const tree = typeof files === "string" ? { "main.yaml": files } : files;
  return loadConfig(join(scratch(tree), Object.keys(tree)[0]), overrides);
}

/** The value of a config that must have no problems. */
export async function valueOf(files, overrides = []) {
  const { value, problems } = await load(files, overrides);
  if (problems.length > 0) throw new ConfigError(problems);
  return value;
}

/** Text with paths as they are within the scratch folder. */
function short(text) {
  return text.replace(/(?<!\S)\S*eddy test-\w+[\\/]?/g, "").replaceAll(sep, "/");
}

/** Every problem of a config, thrown or returned, as the user reads it. */
export async function problemsOf(files, overrides = []) {
  try {
    await valueOf(files, overrides);
    return [];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return short(error.message).split("\n");
  }
}

/** `file:line:column` of the value at a dotted path. */
export function whereIs(config, path) {
  return short(formatOrigin(config.originOf(path.split(".").map((key) => /^\d+$/.test(key) ? +key : key))));
}
