// That the project trains and passes its test is in tests/package/install.full.test.ts.
import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cli, cliOk } from "../support/cli.ts";
import { scratch } from "../support/scratch.ts";

test("init keeps a README that is there, and gives the config a schema with the project's kinds", async () => {
  const cwd = scratch({ "my beams/README.md": "Mine" });
  const { stdout } = await cliOk("init", ["my beams"], { cwd, runtime: "bun" });
  expect(stdout).toContain("bun eddy.ts train --hp train.yaml");
  const read = (name) => readFileSync(join(cwd, "my beams", name), "utf8");
  expect(read("README.md")).toBe("Mine");
  const [, schema] = /\$schema=(.*)/.exec(read("train.yaml"));
  for (const kind of read("train.yaml").match(/project\.\w+/g)) expect(read(schema)).toContain(`"${kind}"`);
});

test.each([
  [["a"], { "a/train.yaml": "mine" }, "a already has train.yaml. Nothing was written.", 2],
  [["a"], { a: "mine" }, "a: cannot make this folder", 1],
  [[], {}, "name one folder", 2],
  [["a", "b"], {}, "name one folder", 2],
])("init %j among %j writes nothing", async (args, files, message, code) => {
  const cwd = scratch(files);
  const before = readdirSync(cwd, { recursive: true });
  const { status, stderr } = await cli("init", args, { cwd, runtime: "bun" });
  expect([stderr, status]).toEqual([expect.stringContaining(message), code]);
  expect(readdirSync(cwd, { recursive: true })).toEqual(before);
  for (const [name, text] of Object.entries(files)) expect(readFileSync(join(cwd, name), "utf8")).toBe(text);
});
