// What the schemas of kinds say about themselves, for the generated types and the reference docs.
import type * as v from "valibot";
import { type ListedKind, type SchemaView, viewOf } from "../core/mod.ts";

/** One field of a schema. */
export interface Field {
  readonly name: string;
  readonly required: boolean;
  /** Without the `optional` around it. */
  readonly schema: v.GenericSchema;
  readonly default?: unknown;
  readonly description?: string;
}

/** The fields of an object schema. */
export function fieldsOf(schema: v.GenericSchema): Field[] {
  return Object.entries(viewOf(schema).entries ?? {}).map(([name, field]) => {
    const view = viewOf(field);
    const optional = ["optional", "nullish", "exact_optional"].includes(view.type);
    const inner = optional ? view.wrapped! : field;
    const standard = typeof view.default === "function" ? view.default() : view.default;
    return {
      name,
      required: !optional,
      schema: inner,
      default: standard,
      description: view.description ?? viewOf(inner).description,
    };
  });
}

/** `kind`, followed by the aliases in `all` that lead to it, directly or through each other. */
export function namesOf(kind: string, all: readonly ListedKind[]): string[] {
  const names = new Set([kind]);
  for (const name of names) {
    for (const other of all) if ("aliasOf" in other.entry && other.entry.aliasOf === name) names.add(other.kind);
  }
  return [...names];
}

/** How one notation writes each form of type. */
export interface Notation {
  kind(registry: string): string;
  object(fields: readonly Field[], view: SchemaView): string;
  list(item: string): string;
  map(value: string): string;
}

/** The type of the values that a schema takes. */
export function typeOf(schema: v.GenericSchema, notation: Notation): string {
  const view = viewOf(schema);
  const inner = (other: unknown) => typeOf(other as v.GenericSchema, notation);
  if (view.kindOf) return notation.kind(view.kindOf);
  if (view.entries) return notation.object(fieldsOf(schema), view);
  if (view.item) return notation.list(inner(view.item));
  if (view.items) return notation.list([...new Set(view.items.map(inner))].join(" | "));
  if (view.wrapped) return `${inner(view.wrapped)} | null`;
  if (view.type === "record") return notation.map(inner(view.value));
  if (view.type === "picklist") return view.options!.map((option) => JSON.stringify(option)).join(" | ");
  if (view.options) return [...new Set(view.options.map(inner))].join(" | ");
  if (view.type === "literal") return JSON.stringify(view.literal);
  return ["string", "number", "boolean", "null"].includes(view.type) ? view.type : "unknown";
}
