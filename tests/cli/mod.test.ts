import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { EXPORTS, VERSION } from "../../core/package.gen.ts";
import { cli, cliOk, ROOT } from "../support/cli.ts";

const bun = { runtime: "bun" };

test("each command is exported, and eddy lists it", async () => {
  const commands = readdirSync(join(ROOT, "cli")).map((file) => file.replace(".ts", ""))
    .filter((name) => !["mod", "command", "shared"].includes(name)).sort();
  expect(Object.keys(EXPORTS).flatMap((path) => /^\.\/cli\/(.*)/.exec(path)?.[1] ?? []).sort()).toEqual(commands);
  expect((await cliOk("mod", [], bun)).stdout.match(/(?<=^ {2})\w+/gm).sort()).toEqual(commands);
});

test("eddy hands its arguments to the command", async () => {
  expect((await cliOk("mod", ["train", "--print-config", "seed=41"])).stdout).toContain("seed: 41");
});

test("eddy prints its version, and corrects a misspelt command", async () => {
  expect((await cliOk("mod", ["--version"], bun)).stdout).toBe(`${VERSION}\n`);
  const { status, stderr } = await cli("mod", ["trian", "--hp", "a.yaml"], bun);
  expect([stderr, status]).toEqual(['error: unknown command "trian". Did you mean "train"?\n', 2]);
});
