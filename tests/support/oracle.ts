// Reference vectors come from $EDDY_ORACLE, so that other vectors of the same shape can be checked.
import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const root = resolve(process.env.EDDY_ORACLE ?? fileURLToPath(new URL("../oracle", import.meta.url)));

function selected(path) {
  if (!existsSync(join(root, path)) || !path.includes(process.env.EDDY_ORACLE_FILTER ?? "")) return false;
  // The runner fails when nothing was recorded here.
  if (process.env.EDDY_SCRATCH) appendFileSync(join(process.env.EDDY_SCRATCH, "oracle-cases"), path + "\n");
  return true;
}

/** The parsed vector file as a list of one, or an empty list when it is absent or filtered out. */
export function oracleFile(name) {
  return selected(name) ? [JSON.parse(readFileSync(join(root, name), "utf8"))] : [];
}

/** The sub-folders of `name` that pass the filter, each as `{ name, path }`. */
export function oracleFolders(name) {
  if (!existsSync(join(root, name))) return [];
  return readdirSync(join(root, name), { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && selected(`${name}/${entry.name}`))
    .map((entry) => ({ name: entry.name, path: join(root, name, entry.name) }));
}
