/**
 * Makes a project with a plugin, a config and a test of its own. `--help` says how.
 * @module
 */
import { initProject } from "../api/init.ts";
import { ConfigError, RUNTIME } from "../core/mod.ts";
import { main, print } from "./command.ts";

await main({
  usage: `Usage: init DIR

Makes a project in DIR: a plugin with a dataset, a model and a callback, a config, a test, and a schema for the editor.
The project depends on the Eddy that made it. No file is overwritten.`,
  options: {},
  async run(_, rest) {
    if (rest.length !== 1 || !rest[0]) throw new ConfigError("name one folder for the project, as in: init my_project");
    const commands = await initProject(rest[0]);
    const lines = commands[RUNTIME] ?? Object.values(commands)[0];
    print(`Made a project in ${rest[0]}. In that folder, run:\n${lines.map((line) => `  ${line}`).join("\n")}`);
  },
});
