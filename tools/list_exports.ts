// Records each name that the package exports, so that adding or dropping a promise shows in a review.
// `--check` only compares.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { EXPORTS } from "../core/package.gen.ts";

type Documented = Record<string, { symbols?: { name: string }[] }>;

const root = new URL("..", import.meta.url);
const urlOf = (file: string) => new URL(file, root).href;
const { nodes }: { nodes: Documented } = JSON.parse(
  execFileSync(process.execPath, ["doc", "--json", ...Object.values(EXPORTS).map(urlOf)], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  }),
);
const lines = Object.entries(EXPORTS).flatMap(([entry, file]) => {
  const names = (nodes[urlOf(file)].symbols ?? []).map(({ name }) => name).sort();
  return [entry, ...names.map((name) => `${entry} ${name}`)];
});

const name = "tests/package/exports.txt";
if (!process.argv.includes("--check")) writeFileSync(new URL(name, root), `${lines.join("\n")}\n`);
else {
  const recorded = readFileSync(new URL(name, root), "utf8").trimEnd().split("\n");
  const changes = [
    ...lines.filter((line) => !recorded.includes(line)).map((line) => `+ ${line}`),
    ...recorded.filter((line) => !lines.includes(line)).map((line) => `- ${line}`),
  ];
  if (changes.length > 0) {
    console.error(
      `The exports differ from ${name}:\n${changes.join("\n")}\nIf that is meant, run \`deno task exports\`.`,
    );
    process.exitCode = 1;
  }
}
