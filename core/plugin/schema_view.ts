import type * as v from "valibot";
import type { RegistryName } from "./registries.ts";

/** The parts of a valibot schema that validation and the generated types read. */
export interface SchemaView {
  readonly type: string;
  /** The fields of an object. */
  readonly entries?: Readonly<Record<string, v.GenericSchema>>;
  /** The inside of `optional`, `nullable` and their like. */
  readonly wrapped?: v.GenericSchema;
  readonly default?: unknown;
  readonly item?: v.GenericSchema;
  readonly items?: readonly v.GenericSchema[];
  /** The values of a record. */
  readonly value?: v.GenericSchema;
  /** The schemas of a union, or the values of a picklist. */
  readonly options?: readonly unknown[];
  readonly literal?: unknown;
  readonly description?: string;
  readonly kindOf?: RegistryName;
  /** The top-level map of which the value must be a key. */
  readonly keyOf?: string;
}

interface PipeItem {
  readonly pipe?: readonly PipeItem[];
  readonly description?: string;
  readonly metadata?: object;
}

/** A schema with the descriptions and marks of its pipe laid flat. */
export function viewOf(schema: v.GenericSchema): SchemaView {
  const notes = (item: PipeItem): object[] =>
    item.pipe?.flatMap(notes) ?? [item.metadata ?? (item.description ? { description: item.description } : {})];
  return Object.assign({ ...schema }, ...notes(schema as PipeItem));
}
