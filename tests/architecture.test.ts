// The rules that keep core small and plugins replaceable.
import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { cli, ROOT } from "./support/cli.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const sources = [
  "mod.ts",
  ...["api", "cli", "core", "plugins"].flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true }).filter((file) => file.endsWith(".ts")).map((file) =>
      `${folder}/${file.replaceAll("\\", "/")}`
    )
  ),
];
const imports = sources.flatMap((file) =>
  [...read(file).matchAll(/(?:^(?:import|export|}) .*\bfrom |^} from |\bimport\(|^import )"([^"]+)"/gm)].map((
    [, specifier],
  ) => ({
    file,
    target: specifier.startsWith(".") ? posix.join(posix.dirname(file), specifier) : specifier,
    local: specifier.startsWith("."),
  }))
);
const pluginOf = (file) => /^plugins\/([^/]+)\//.exec(file)?.[1];
const show = ({ file, target }) => `${file} → ${target}`;

test("core imports nothing of the package but itself", () => {
  const fromCore = imports.filter(({ file, local }) => local && file.startsWith("core/"));
  expect(fromCore.length).toBeGreaterThan(50);
  expect(fromCore.filter(({ target }) => !target.startsWith("core/")).map(show)).toEqual([]);
});

const between = imports.filter(({ file, target, local }) =>
  local && pluginOf(file) && pluginOf(file) !== pluginOf(target)
);

test("a plugin imports core and other plugins only through their mod.ts", () => {
  expect(between.length).toBeGreaterThan(50);
  expect(between.filter(({ target }) => !/^(core|plugins\/[^/]+)\/mod\.ts$/.test(target)).map(show)).toEqual([]);
});

test("plugins import each other without cycles", () => {
  const settled = new Set();
  function visit(plugin, trail) {
    if (trail.includes(plugin)) throw new Error([...trail, plugin].join(" → "));
    if (settled.has(plugin)) return;
    for (const { file, target } of between) {
      if (pluginOf(file) === plugin && pluginOf(target)) visit(pluginOf(target), [...trail, plugin]);
    }
    settled.add(plugin);
  }
  for (const { file } of between) visit(pluginOf(file), []);
  expect(settled.size).toBeGreaterThan(10);
});

test("the YAML library and the argument parser are each imported in one module", () => {
  expect([...new Set(imports.filter(({ target }) => target === "yaml").map(({ file }) => file))]).toEqual([
    "core/config/yaml.ts",
  ]);
  expect(sources.filter((file) => /\bparseArgs\b/.test(read(file)))).toEqual(["cli/command.ts"]);
});

test("the source has nothing that JSR refuses, and only one module tells the runtimes apart", () => {
  expect(sources.filter((file) => /declare\s+(global|module)\b/.test(read(file)))).toEqual([]);
  expect(sources.filter((file) => /\b(Deno|Bun)\.[a-z]|"(Deno|Bun)"/.test(read(file)))).toEqual(["core/runtime.ts"]);
});

test("deno.json and package.json describe the same package", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((file) => JSON.parse(read(file)));
  expect([npm.name, npm.version, npm.exports]).toEqual([deno.name, deno.version, deno.exports]);
});

test("the generated config types and reference are up to date", async () => {
  const { status, stderr } = await cli(join(ROOT, "tools", "generate_types.ts"), ["--check"], { cwd: ROOT });
  expect([stderr, status]).toEqual(["", 0]);
});
