// The reference of kinds as Markdown, which also reads well on a terminal.
import type * as v from "valibot";
import { COMMON_SCHEMAS, type ListedKind, REGISTRY_NAMES, viewOf } from "../core/mod.ts";
import { type Field, fieldsOf, type Notation, typeOf } from "./reference.ts";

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

/** The fields of a schema as a list, without those named in `shown`. */
export function describeFields(schema: v.GenericSchema, shown: readonly Field[] = []): string {
  const isShown = (field: Field) => shown.some((other) => other.name === field.name && other.schema === field.schema);
  return fieldsOf(schema).filter((field) => !isShown(field)).flatMap((field) => fieldLines(field, "")).join("\n");
}

const paragraphs = (...parts: (string | false | undefined)[]) => parts.filter(Boolean).join("\n\n");

/** One kind with its aliases and fields. `all` is where the aliases are looked for. */
export function describeKind(
  { kind, entry }: ListedKind,
  all: readonly ListedKind[],
  shown: readonly Field[] = [],
): string {
  if ("aliasOf" in entry) return `\`${kind}\` is another name for \`${entry.aliasOf}\`.`;
  const aliases = all.filter((other) => "aliasOf" in other.entry && other.entry.aliasOf === kind).map((other) =>
    `\`${other.kind}\``
  );
  const summary = [viewOf(entry.schema).description, aliases.length > 0 && `Also ${aliases.join(", ")}.`].filter(
    Boolean,
  ).join(" ");
  return paragraphs(`### ${kind}`, summary, describeFields(entry.schema, shown));
}

/** All kinds by registry. Fields that all kinds of a registry share stand once, at its top. */
export function describeKinds(all: readonly ListedKind[]): string {
  return paragraphs(...REGISTRY_NAMES.map((registry) => {
    const kinds = all.filter((listed) => listed.registry === registry && "schema" in listed.entry);
    const schemas = kinds.map(({ entry }) => (entry as { schema: v.GenericSchema }).schema);
    const inAll = (field: Field) =>
      schemas.every((schema) =>
        fieldsOf(schema).some((other) => other.schema === field.schema && other.name === field.name)
      );
    const shared = schemas.length > 2 ? fieldsOf(schemas[0]).filter(inAll) : [];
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
