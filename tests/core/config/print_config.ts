// Loads a config in a process of its own, so that tests can do so under Deno too.
import process from "node:process";
import { formatYaml, loadConfig } from "../../../core/config/mod.ts";

const [file, ...overrides] = process.argv.slice(2);
process.stdout.write(formatYaml((await loadConfig(file, overrides)).value));
