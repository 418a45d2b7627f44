// The reference of kinds as Markdown, which also reads well on a terminal.
import type * as v from "valibot";
import { COMMON_SCHEMAS, ConfigError, type ListedKind, REGISTRY_NAMES, suggest, viewOf } from "../core/mod.ts";
import { type Field, fieldsOf, namesOf, type Notation, typeOf } from "./reference.ts";

const notation: Notation = {
  kind: (registry) => `one of the ${registry}`,
  object: () => "map",
  list: (item) => `list of ${item.includes("|") ? `(${item})` : item}`,
  map: (value) => `map of ${value.includes("|") ? `(${value})` : value}`,
};

function fieldLines(field: Field, indent: string): string[] {
  const type = typeOf(field.schema, notation).replaceAll(" | ", " or ");
  const standard = field.required
    ? ", required"
    : field.default === undefined
    ? ""
    : ` = \`${JSON.stringify(field.default)}\``;
  const line = `${indent}- \`${field.name}\`: ${type}${standard}.${field.description ? ` ${field.description}` : ""}`;
  return [
    line,
    ...fieldsOf(viewOf(field.schema).item ?? field.schema).flatMap((inner) => fieldLines(inner, `${indent}  `)),
  ];
}

const isSame = (field: Field, other: Field) => field.name === other.name && field.schema === other.schema;

/** The fields of a schema as a list, without those named in `shown`. */
export function describeFields(schema: v.GenericSchema, shown: readonly Field[] = []): string {
  const isShown = (field: Field) => shown.some((other) => isSame(field, other));
  return fieldsOf(schema).filter((field) => !isShown(field)).flatMap((field) => fieldLines(field, "")).join("\n");
}

const paragraphs = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join("\n\n");

/** A kind that is no alias. */
type Described = ListedKind & { readonly entry: { readonly schema: v.GenericSchema } };

const isDescribed = (listed: ListedKind): listed is Described => "schema" in listed.entry;

function describeKind({ kind, entry }: Described, all: readonly ListedKind[], shown: readonly Field[]): string {
  const aliases = namesOf(kind, all).slice(1).map((name) => `\`${name}\``);
  const summary = [viewOf(entry.schema).description, aliases.length > 0 && `Also ${aliases.join(", ")}.`];
  return paragraphs(`### ${kind}`, summary.filter(Boolean).join(" "), describeFields(entry.schema, shown));
}

/** The fields that all of several kinds have, by the very same schema. */
function sharedFields(kinds: readonly Described[]): Field[] {
  if (kinds.length <= 2) return [];
  const [first, ...others] = kinds.map(({ entry }) => fieldsOf(entry.schema));
  return first.filter((field) => others.every((fields) => fields.some((other) => isSame(field, other))));
}

/** Kinds by registry, with their aliases among `all`. Fields that they share stand once, at the registry's top. */
export function describeKinds(all: readonly ListedKind[], chosen: readonly ListedKind[] = all): string {
  return paragraphs(...REGISTRY_NAMES.map((registry) => {
    const inRegistry = (kinds: readonly ListedKind[]) =>
      kinds.filter(isDescribed).filter((listed) => listed.registry === registry);
    const kinds = inRegistry(chosen);
    const shared = kinds.length === inRegistry(all).length ? sharedFields(kinds) : [];
    const common = COMMON_SCHEMAS[registry];
    const top = [...common ? fieldsOf(common) : [], ...shared].flatMap((field) => fieldLines(field, "")).join("\n");
    return kinds.length > 0 &&
      paragraphs(
        `## ${registry}`,
        top && `All ${registry} have:\n\n${top}`,
        ...kinds.map((listed) => describeKind(listed, all, shared)),
      );
  }));
}

/** The kinds that `name` stands for: one kind by any of its names, or all of a registry or a plugin. */
export function describeNamed(name: string, all: readonly ListedKind[]): string {
  const callsOf = (
    listed: ListedKind,
  ) => [listed.registry, ...namesOf(listed.kind, all).flatMap((kind) => [kind, kind.split(".")[0]])];
  const kinds = all.filter(isDescribed);
  const chosen = kinds.filter((listed) => callsOf(listed).includes(name));
  if (chosen.length > 0) return describeKinds(all, chosen);
  const withoutPlugin = all.find(({ kind }) => kind.toLowerCase().endsWith(`.${name.toLowerCase()}`));
  const hint = suggest(name, withoutPlugin ? [withoutPlugin.kind] : new Set(kinds.flatMap(callsOf)));
  throw new ConfigError(`unknown kind "${name}". ${hint} For the plugins that a config lists, add --hp FILE.`);
}
