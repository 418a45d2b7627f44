import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { EXPORTS } from "../../core/package.gen.ts";
import { cli, ROOT } from "../support/cli.ts";

test("each plugin and each command is an entry point", () => {
  const plugins = readdirSync(join(ROOT, "plugins")).filter((name) => !name.includes("."));
  const commands = readdirSync(join(ROOT, "cli")).filter((name) => /^(?!(mod|command)\.).*\.ts$/.test(name));
  expect(EXPORTS).toEqual({
    ".": "./mod.ts",
    "./cli": "./cli/mod.ts",
    ...Object.fromEntries(plugins.map((name) => [`./${name}`, `./plugins/${name}/mod.ts`])),
    ...Object.fromEntries(commands.map((file) => [`./cli/${file.replace(".ts", "")}`, `./cli/${file}`])),
  });
});

test("the exported names are the recorded ones", async () => {
  const { status, stderr } = await cli(join(ROOT, "tools", "list_exports.ts"), ["--check"], { cwd: ROOT });
  expect([stderr, status]).toEqual(["", 0]);
});
