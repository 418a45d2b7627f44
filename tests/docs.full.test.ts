// Runs what the docs show, page by page in a copy of the checkout. A fence with `file=NAME` is written there, any other
// `ts` fence is run as a module, and each line of an `sh` fence is run as a command.
import { expect, test } from "bun:test";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import process from "node:process";
import { ROOT, RUNTIMES } from "./support/cli.ts";
import { realData } from "./support/external.ts";
import { scratch } from "./support/scratch.ts";

const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];
const COPIED = [
  "api",
  "bench",
  "cli",
  "core",
  "examples",
  "plugins",
  "tools",
  "mod.ts",
  "deno.json",
  "deno.lock",
  "package.json",
];
// CI runs the suites themselves, and a benchmark is asked only for its help.
const SUITE = /deno task test/;
const BENCHMARK = /deno task bench/;
// Training to the end is left to the long suite.
const BRIEFLY = " trainer.max_epochs=null trainer.max_updates=4";

const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

function fencesOf(page) {
  return [...textOf(page).matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm)].map(([, language, file, code]) => ({
    language,
    file,
    code,
  }));
}

function copyOfCheckout() {
  const folder = scratch();
  for (const name of COPIED) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  symlinkSync(realData("."), join(folder, "data"));
  // Deno would otherwise install into the shared folder.
  const manifest = join(folder, "deno.json");
  writeFileSync(
    manifest,
    readFileSync(manifest, "utf8").replace('"nodeModulesDir": "auto"', '"nodeModulesDir": "manual"'),
  );
  return folder;
}

function run(command, cwd) {
  const PATH = [dirname(RUNTIMES.deno[0]), dirname(RUNTIMES.bun[0]), process.env.PATH].join(delimiter);
  const { status, stdout, stderr } = spawnSync("bash", ["-c", command], {
    cwd,
    encoding: "utf8",
    env: { ...process.env, PATH, NO_COLOR: "1" },
  });
  expect(status, `${command}\n${stdout}${stderr}`).toBe(0);
}

function commandsOf(code) {
  return code.replaceAll("\\\n", "").split("\n").map((line) =>
    line.replace(/(^|\s)#.*/, "").replace(/^npx -y /, "").trim()
  )
    .filter((line) => line && !SUITE.test(line))
    .map((line) =>
      BENCHMARK.test(line)
        ? `${line} --help`
        : /cli\/train\.ts(?!.*(max_|--help))/.test(line)
        ? line.replace(/( [|>].*)?$/, `${BRIEFLY}$1`)
        : line
    );
}

const runnable = PAGES.filter((page) => fencesOf(page).some(({ language }) => ["ts", "sh"].includes(language)));

test.each(runnable)("the code and commands of %s run", (page) => {
  const folder = copyOfCheckout();
  for (const [index, { language, file, code }] of fencesOf(page).entries()) {
    const name = file ?? (language === "ts" ? `snippet${index}.ts` : undefined);
    if (name) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
    }
    if (language === "ts" && !file) run(`deno run -A ${name}`, folder);
    if (language === "sh" && !file) commandsOf(code).forEach((command) => run(command, folder));
  }
});

test("the TypeScript of all pages is well typed", () => {
  const folder = copyOfCheckout();
  const modules = PAGES.flatMap((page) =>
    fencesOf(page).filter(({ language }) => language === "ts").map(({ code }, index) => {
      const name = `${basename(page, ".md")}_${index}.ts`;
      writeFileSync(join(folder, name), code);
      return name;
    })
  );
  expect(modules).not.toBeEmpty();
  run(`deno check --quiet ${modules.join(" ")}`, folder);
});

test("links between the pages lead somewhere, and the README lists each page", () => {
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, link]) => join(dirname(page), link)).filter((
      path,
    ) => !existsSync(join(ROOT, path)))
  );
  expect(broken).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
});
