// Writes what is derived from the schemas of the built-in kinds: their config types and their reference page.
// JSR wants explicit types on exports, so the types cannot simply be inferred. It also copies the package's name, version
// and exports into a module, since a published module cannot read deno.json. `--check` only compares.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { describeFields, describeKinds } from "../api/kinds_text.ts";
import { type Notation, typeOf } from "../api/reference.ts";
import { Catalog, COMMON_SCHEMAS, type ListedKind, REGISTRY_NAMES, runSchema, viewOf } from "../core/mod.ts";
import builtins from "../plugins/mod.ts";

const doc = (text: string | undefined) => text ? `/** ${text} */\n` : "";

const typescript: Notation = {
  kind: (registry) => `KindSlot<"${registry}">`,
  list: (item) => `readonly (${item})[]`,
  map: (value) => `{ readonly [key: string]: ${value} }`,
  object(fields) {
    const lines = fields.map(({ name, required, schema, default: standard, description }) => {
      const notes = [description, standard !== undefined && `Default: \`${JSON.stringify(standard)}\`.`].filter(Boolean)
        .join(" ");
      const key = /^\w+$/.test(name) ? name : JSON.stringify(name);
      return `${doc(notes)}${key}${required ? "" : "?"}: ${typeOf(schema, typescript)}${required ? "" : " | null"};`;
    });
    return lines.length > 0 ? `{\n${lines.join("\n")}\n}` : "unknown";
  },
};

function kindLine({ kind, registry, entry }: ListedKind): string {
  if ("aliasOf" in entry) return `"${kind}": BuiltinKinds["${registry}"]["${entry.aliasOf}"];`;
  return `${doc(viewOf(entry.schema).description)}"${kind}": ${typeOf(entry.schema, typescript)};`;
}

const kinds = await new Catalog(builtins, undefined).list();
const topLevel = runSchema(Object.keys(builtins.accelerators));
const registries = REGISTRY_NAMES.map((name) => {
  const lines = kinds.filter(({ registry }) => registry === name).map(kindLine);
  return `${doc(`The kinds of \`${name}\`.`)}${name}: ${lines.length > 0 ? `{\n${lines.join("\n")}\n}` : "unknown"};`;
});
const common = Object.entries(COMMON_SCHEMAS).map(([name, schema]) =>
  `${doc(`Those of \`${name}\`.`)}${name}: ${typeOf(schema, typescript)};`
);

const manifest = JSON.parse(readFileSync(new URL("../deno.json", import.meta.url), "utf8"));

const files = {
  "core/package.gen.ts": `// Generated from deno.json by \`deno task types\`. Do not edit.

/** The name of the package. */
export const NAME = "${manifest.name}";

/** Its version. */
export const VERSION = "${manifest.version}";

/** Its entry points, each with its file. */
export const EXPORTS: Readonly<Record<string, string>> = ${JSON.stringify(manifest.exports, null, 2)};
`,
  "api/kinds.gen.ts": `// Generated from the schemas by \`deno task types\`. Do not edit.
import type { KindSlot } from "../core/mod.ts";

/** The top level of a config. */
export type TopLevel = ${typeOf(topLevel, typescript)};

/** The fields that all kinds of a registry have. */
export interface CommonFields {\n${common.join("\n")}\n}

/** The fields of each built-in kind. */
export interface BuiltinKinds {\n${registries.join("\n")}\n}
`,
  "docs/kinds.md": `# Kinds

Each built-in kind with its fields, generated from the schemas by \`deno task types\`. A field that is not required may
be left out or set to \`null\`. Fractions, those named \`…_percent\` too, lie between 0 and 1.

## The top level

${describeFields(topLevel)}

${describeKinds(kinds)}
`,
};

for (const [name, raw] of Object.entries(files)) {
  const file = new URL(`../${name}`, import.meta.url);
  const extension = name.split(".").at(-1)!;
  const { stdout: text, stderr, status } = spawnSync(process.execPath, [
    "fmt",
    "--line-width=120",
    `--ext=${extension}`,
    "-",
  ], { input: raw, encoding: "utf8" });
  if (status !== 0) throw new Error(`${name} does not parse: ${stderr}`);
  if (!process.argv.includes("--check")) writeFileSync(file, text);
  else if (readFileSync(file, "utf8") !== text) {
    console.error(`${name} is out of date. Run \`deno task types\`.`);
    process.exitCode = 1;
  }
}
