// Bundles the report's script and style, uPlot included, into a module, since a published module cannot read files.
// `--check` only compares.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { bunPath } from "./bun_path.ts";

const cwd = fileURLToPath(new URL("..", import.meta.url));
const read = (file: string) => readFileSync(`${cwd}/${file}`, "utf8");
const bundle = (file: string, ...flags: string[]) =>
  execFileSync(bunPath(), ["build", `plugins/report/page/${file}`, "--minify", ...flags], { cwd, encoding: "utf8" });

const notice = `/*! Includes uPlot.\n${read("node_modules/uplot/LICENSE").replaceAll("\r", "").trim()}\n*/\n`;
const script = notice + bundle("main.ts", "--format=iife");
if (/<\/script|<!--/i.test(script)) throw new Error("The script holds text that would end its element.");

const name = "plugins/report/page.gen.ts";
const text = `// deno-fmt-ignore-file
// Generated from page/ by \`deno task report\`. Do not edit.

export const SCRIPT: string = ${JSON.stringify(script)};

export const STYLE: string = ${JSON.stringify(bundle("style.css"))};
`;
if (!process.argv.includes("--check")) writeFileSync(`${cwd}/${name}`, text);
else if (read(name) !== text) {
  console.error(`${name} is out of date. Run \`deno task report\`.`);
  process.exitCode = 1;
}
