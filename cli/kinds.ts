/**
 * Lists kinds with their fields and defaults, and writes the JSON Schema for editors. `--help` says how.
 * @module
 */
import process from "node:process";
import { listKinds, writeSchema } from "../api/kinds.ts";
import { describeKinds, describeNamed } from "../api/kinds_text.ts";
import { ConfigError, loadConfig } from "../core/mod.ts";
import { isOverride, main, print } from "./command.ts";

await main({
  usage: `Usage: kinds [KIND] [--hp FILE [OVERRIDE…]] [--schema FILE]

Lists kinds with their fields and defaults: the built-in ones, and those of the plugins in ./plugins.
KIND is a kind (optimizers.AdamW), or a registry (callbacks) or a plugin (aero) for all of its kinds.`,
  options: {
    hp: { value: "FILE", help: "A config whose `plugins` list adds to the kinds." },
    schema: { value: "FILE", help: "Writes a JSON Schema with which editors complete and check YAML configs." },
  },
  async run({ hp, schema }, rest) {
    const [overrides, [name, ...extra]] = [rest.filter(isOverride), rest.filter((word) => !isOverride(word))];
    if (extra.length > 0) throw new ConfigError(`name one kind at a time; found ${[name, ...extra].join(", ")}`);
    if (/\.(ya?ml|json|ts)$/i.test(name ?? "")) throw new ConfigError(`a config is given as --hp ${name}`);
    if (!hp && overrides.length > 0) throw new ConfigError(`${overrides[0]} is an override, and needs --hp FILE`);
    if (schema && name) throw new ConfigError(`the schema holds all kinds. Leave out ${name}, or --schema.`);
    const kinds = await listKinds(process.cwd(), hp ? await loadConfig(hp, overrides) : undefined);
    if (!schema) return print(name ? describeNamed(name, kinds) : describeKinds(kinds));
    await writeSchema(schema, kinds);
    print(`Wrote ${schema}. A YAML file uses it with this first line, the path taken from that file's folder:`);
    print(`# yaml-language-server: $schema=${schema}`);
  },
});
