#!/usr/bin/env bun
/**
 * All commands under one name: `eddy train`, `eddy kinds` and so on. `--help` lists them.
 * @module
 */
import process from "node:process";
import { ConfigError, suggest } from "../core/mod.ts";
import { VERSION } from "../core/package.gen.ts";
import { main, print } from "./command.ts";

const COMMANDS = new Map<string, readonly [summary: string, run: () => Promise<unknown>]>([
  ["init", ["Makes a project of your own.", () => import("./init.ts")]],
  ["kinds", ["Lists kinds and their fields; writes the editor's schema.", () => import("./kinds.ts")]],
  ["data", ["Inspects files, computes statistics, prepares CFD results.", () => import("./data.ts")]],
  ["train", ["Trains a model from a config.", () => import("./train.ts")]],
  ["eval", ["Evaluates a checkpoint.", () => import("./eval.ts")]],
  ["submit", ["Submits a training as a SLURM job.", () => import("./submit.ts")]],
  ["predict", ["Predicts fields and forces for new meshes.", () => import("./predict.ts")]],
  ["export", ["Writes a model as an ONNX file.", () => import("./export.ts")]],
  ["report", ["Compares runs in one HTML file.", () => import("./report.ts")]],
]);

const usage = `Usage: eddy COMMAND [--help]

Commands:
${[...COMMANDS].map(([name, [summary]]) => `  ${name.padEnd(18)}${summary}`).join("\n")}`;

const [name] = process.argv.slice(2);
if (COMMANDS.has(name)) {
  process.argv.splice(2, 1);
  await COMMANDS.get(name)![1]();
} else {
  // What follows a misspelt command is not meant for this one.
  process.argv.splice(3);
  await main({
    usage,
    options: { version: { help: "Prints Eddy's version." } },
    run({ version }) {
      if (name && !version) throw new ConfigError(`unknown command "${name}". ${suggest(name, COMMANDS.keys())}`);
      return Promise.resolve(print(version ? VERSION : usage));
    },
  });
}
