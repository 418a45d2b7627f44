import { expect, test } from "bun:test";
import { fileURLToPath } from "node:url";
import { ConfigError, isNdArray } from "../../../core/mod.ts";
import { openDataset, records, withMode } from "../../../plugins/datasets/mod.ts";
import { configure } from "../../support/build.ts";
import { oracleFile } from "../../support/oracle.ts";

const top = { plugins: [fileURLToPath(new URL("oracle_plugin.ts", import.meta.url))] };

function kindFor(name) {
  const entry = name.replace(/(?:^|_)(.)/g, (_, letter) => letter.toUpperCase());
  if (["Repeat", "Shuffle", "Subset"].includes(entry)) return `noether.data.base.wrappers.${entry}Wrapper`;
  return `${entry === "Concat" ? "oracle" : "wrappers"}.${entry}`;
}

const plain = (value) => !isNdArray(value) ? value : value.shape.length === 0 ? value.data[0] : [...value.data];

async function run({ size, classes = Array(size).fill(0), num_classes, class_names, mode, slice = [], ...fields }) {
  const wrappers = fields.wrappers.map((wrapper) => ({ ...wrapper, kind: kindFor(wrapper.kind) }));
  const config = { kind: "oracle.Root", classes, metadata: { num_classes, class_names }, ...fields, wrappers };
  const dataset = await openDataset(await configure("datasets", config, { top }));
  if (mode) return { items: await withMode(dataset, mode).slice(...slice.map((bound) => bound ?? undefined)) };
  const all = await records(dataset).slice();
  return { records: all, x: all.map(({ x }) => x), class: all.map((record) => plain(record.class)) };
}

const near = (wanted) =>
  Array.isArray(wanted) ? wanted.map(near) : typeof wanted === "number" ? expect.closeTo(wanted, 5.7) : wanted;

for (const { name, input, expected } of oracleFile("wrappers.json").flatMap(({ cases }) => cases)) {
  test(name, async () => {
    if (expected.error) return expect(run(input)).rejects.toBeInstanceOf(ConfigError);
    const found = await run(input);
    for (const [key, wanted] of Object.entries(expected)) expect(found[key]).toEqual(near(wanted));
  });
}
