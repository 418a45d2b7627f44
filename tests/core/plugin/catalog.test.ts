import { expect, test } from "bun:test";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as v from "valibot";
import { alias, Catalog, define, definePlugin } from "../../../core/mod.ts";
import { scratch } from "../../support/scratch.ts";

const constant = (value) => define(v.strictObject({}), () => () => value);

function source(name, entries) {
  const lines = Object.entries(entries).map(([key, value]) =>
    `${key}: define(v.strictObject({}), () => () => ${value})`
  );
  return `import { define, definePlugin, v } from "@eddy-ml/eddy";
export default definePlugin({ name: "${name}", schedules: { ${lines} } });`;
}

function catalogOf(plugins, files = {}) {
  const imported = [];
  const lazy = Object.entries(plugins).map(([segment, plugin]) => [segment, () => {
    imported.push(segment);
    return Promise.resolve({ default: plugin });
  }]);
  const folder = scratch(files);
  const builtins = {
    url: "file:///builtins/mod.ts",
    plugins: Object.fromEntries(lazy),
    defaultKinds: {},
    accelerators: {},
  };
  const catalog = new Catalog(builtins, folder);
  const valueOf = async (kind) => (await catalog.resolve(kind, "schedules")).entry.create()();
  return { catalog, folder, imported, valueOf };
}

test("only the plugin that a kind names is imported, and once", async () => {
  const { imported, valueOf } = catalogOf({
    a: definePlugin({ name: "a", schedules: { X: constant(1), Y: constant(2) } }),
    b: definePlugin({ name: "b", schedules: { X: constant(3) } }),
  });
  expect([await valueOf("a.X"), await valueOf("a.Y")]).toEqual([1, 2]);
  expect(imported).toEqual(["a"]);
});

test("a listed plugin comes before a drop-in, and that before a built-in", async () => {
  const builtin = definePlugin({ name: "a", schedules: { X: constant(1), Y: constant(1), Z: constant(1) } });
  const files = { "plugins/a.ts": source("a", { X: 2, Y: 2 }), "listed.ts": source("a", { X: 3 }) };
  const { catalog, folder, valueOf } = catalogOf({ a: builtin }, files);
  await catalog.add(join(folder, "listed.ts"));
  expect([await valueOf("a.X"), await valueOf("a.Y"), await valueOf("a.Z")]).toEqual([3, 2, 1]);
});

test("a drop-in may be a folder with a mod.ts", async () => {
  expect(await catalogOf({}, { "plugins/acme/mod.ts": source("acme", { X: 7 }) }).valueOf("acme.X")).toBe(7);
});

test("duplicate kinds throw, across listed plugins and across registries", async () => {
  const { catalog, folder } = catalogOf({}, { "one.ts": source("a", { X: 1 }), "two.ts": source("a", { X: 2 }) });
  await catalog.add(join(folder, "one.ts"));
  await catalog.add(join(folder, "one.ts"));
  await expect(catalog.add(join(folder, "two.ts"))).rejects.toThrow(
    /duplicate kind a\.X, in .*one\.ts and in .*two\.ts/,
  );
  expect(() => definePlugin({ name: "a", schedules: { X: constant(1) }, losses: { X: constant(1) } }))
    .toThrow("duplicate kind a.X, in schedules and in losses");
});

test("aliases lead to another plugin, also from a foreign first segment, and never in a circle", async () => {
  const names = definePlugin({
    name: "old",
    schedules: { "deep.X": alias("a.X"), "torch.X": alias("a.X"), Loop: alias("old.Loop") },
  });
  const { valueOf } = catalogOf({
    a: definePlugin({ name: "a", schedules: { X: constant(1) } }),
    old: names,
    torch: names,
  });
  expect([await valueOf("old.deep.X"), await valueOf("torch.X")]).toEqual([1, 1]);
  await expect(valueOf("old.torch.X")).rejects.toThrow("unknown kind");
  await expect(valueOf("old.Loop")).rejects.toThrow("aliases go in a circle");
});

test("a wrong kind is answered with the nearest one or with its registry", async () => {
  const plugin = definePlugin({ name: "steps", schedules: { Cosine: constant(1) }, losses: { Huber: constant(1) } });
  const { valueOf } = catalogOf({ steps: plugin });
  await expect(valueOf("steps.Cosin")).rejects.toThrow('Did you mean "steps.Cosine"?');
  await expect(valueOf("step.Cosine")).rejects.toThrow('there is no plugin "step". Did you mean "steps.Cosine"?');
  await expect(valueOf("steps.Huber")).rejects.toThrow("is one of the losses, not the schedules");
  for (const kind of ["constructor.X", "../up.X", "", "steps.constructor"]) {
    await expect(valueOf(kind)).rejects.toThrow("unknown kind");
  }
});

test("a plugin that fails to load is named, with the cause", async () => {
  const { valueOf } = catalogOf({}, {
    "plugins/throws.ts": 'throw new Error("no licence server");',
    "plugins/empty.ts": "export const x = 1;",
    "plugins/misnamed.ts": source("other", { X: 1 }),
    "plugins/typo.ts": 'export default { name: "typo", schedule: {} };',
  });
  await expect(valueOf("throws.X")).rejects.toThrow(/throws\.ts failed to load: no licence server/);
  await expect(valueOf("empty.X")).rejects.toThrow(/empty\.ts failed to load: .*export default definePlugin/);
  await expect(valueOf("misnamed.X")).rejects.toThrow('names its plugin "other"');
  await expect(valueOf("typo.X")).rejects.toThrow('Did you mean "schedules"?');
});

test("a drop-in is found among the built-ins of a checkout, whose libraries are passed over", async () => {
  const folder = scratch({
    "plugins/mine.ts": source("mine", { X: 5 }),
    "plugins/library/mod.ts": "export const x = 1;",
    "plugins/mod.ts": "export default {};",
  });
  const catalog = new Catalog({ url: pathToFileURL(join(folder, "plugins/mod.ts")).href, plugins: {} }, folder);
  expect((await catalog.list()).map(({ kind }) => kind)).toEqual(["mine.X"]);
});
