// The JSON Schema with which editors complete and check YAML configs. An editor sees one file, before composition and
// interpolation, so the schema must never refuse what those could still make right.
import type * as v from "valibot";
import {
  type Builtins,
  COMMON_SCHEMAS,
  type ListedKind,
  REGISTRY_NAMES,
  type RegistryName,
  runSchema,
  viewOf,
} from "../core/mod.ts";
import { type Field, fieldsOf, namesOf } from "./reference.ts";

type Json = Record<string, unknown>;

/** Only a whole config must have all required fields. The parts of a composed one may each lack some. */
type Extent = "whole" | "part";

/** Tells this schema from other JSON files. */
export const SCHEMA_TITLE = "Eddy config";

const ref = (name: string): Json => ({ $ref: `#/definitions/${name}` });
const having = (key: string, value: Json): Json => ({ type: "object", required: [key], properties: { [key]: value } });

const SHARED_DEFINITIONS = {
  later: { type: "string", pattern: "\\$\\{|^\\?\\?\\?$" },
  // Editors read these as text, and Eddy as YAML 1.1 does.
  switch: { type: "string", pattern: "^([Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF)$" },
  grouped: { type: "string", pattern: "^[-+]?(?=.*_)[0-9][0-9_]*(\\.[0-9_]*)?([eE][-+]?[0-9]+)?$" },
};

const DEFAULTS_LIST = {
  description: "Files to merge in before this one, such as `base` or `model: small`.",
  type: ["array", "null"],
  items: { type: ["string", "object"] },
};

const LOOKS_WHOLE = {
  allOf: [
    having("output_path", {}),
    having("datasets", {}),
    having("trainer", {}),
    having("model", having("kind", {})),
  ],
  not: having("defaults", {}),
};

interface Action {
  readonly kind: string;
  readonly type: string;
  readonly requirement?: unknown;
  readonly pipe?: readonly Action[];
}

const NUMBER_LIMITS: Readonly<Record<string, string>> = {
  min_value: "minimum",
  max_value: "maximum",
  gt_value: "exclusiveMinimum",
  lt_value: "exclusiveMaximum",
};

/** The checks on a value as it is written: those after a transformation see another value. */
function checksOf(schema: v.GenericSchema): Action[] {
  const flat = (action: Action): Action[] => action.pipe?.flatMap(flat) ?? [action];
  const actions = flat(schema);
  const end = actions.findIndex(({ kind }) => kind === "transformation");
  return end < 0 ? actions : actions.slice(0, end);
}

function numberOf(schema: v.GenericSchema): Json {
  const checks = checksOf(schema);
  const limits = checks.filter(({ type, requirement }) => type in NUMBER_LIMITS && Number.isFinite(requirement));
  return {
    type: checks.some(({ type }) => type.endsWith("integer")) ? "integer" : "number",
    ...Object.fromEntries(limits.map(({ type, requirement }) => [NUMBER_LIMITS[type], requirement])),
  };
}

function lengthOf(schema: v.GenericSchema): Json {
  const limit = (...types: string[]) => checksOf(schema).find(({ type }) => types.includes(type));
  return {
    minItems: limit("min_length", "length")?.requirement ?? (limit("non_empty") && 1),
    maxItems: limit("max_length", "length")?.requirement,
  };
}

/** The forms that a value of `schema` may take. */
function formsOf(schema: v.GenericSchema, extent: Extent): Json[] {
  const view = viewOf(schema);
  const value = (inner: v.GenericSchema) => ({ anyOf: [...formsOf(inner, extent), ref("later")] });
  if (view.kindOf) return [ref(`${extent}-${view.kindOf}`)];
  if (view.wrapped) return [...formsOf(view.wrapped, extent), { type: "null" }];
  if (view.entries) return [mapOf(schema, extent)];
  if (view.item) return [{ type: "array", items: value(view.item), ...lengthOf(schema) }];
  if (view.items) return [{ type: "array", items: view.items.map(value) }];
  if (view.type === "record") return [{ type: "object", additionalProperties: value(view.value!) }];
  if (view.type === "picklist" || view.type === "enum") return [{ enum: view.options }];
  if (view.type === "union" || view.type === "variant") {
    return (view.options as v.GenericSchema[]).flatMap((option) => formsOf(option, extent));
  }
  if (view.type === "literal") {
    return [{ const: view.literal }, ...typeof view.literal === "boolean" ? [ref("switch")] : []];
  }
  if (view.type === "number") return [numberOf(schema), ref("grouped")];
  if (view.type === "boolean") return [{ type: "boolean" }, ref("switch")];
  return [["string", "null"].includes(view.type) ? { type: view.type } : {}];
}

function propertyOf({ schema, required, description, default: standard }: Field, extent: Extent) {
  const anyOf = [...formsOf(schema, extent), ...required ? [] : [{ type: "null" }], ref("later")];
  return { description, default: standard, anyOf };
}

function fieldRules(schema: v.GenericSchema | undefined, extent: Extent) {
  const fields = schema ? fieldsOf(schema) : [];
  return {
    properties: Object.fromEntries(fields.map((field) => [field.name, propertyOf(field, extent)])),
    required: fields.filter(({ required }) => required && extent === "whole").map(({ name }) => name),
  };
}

/** `others` are the keys that are legal here and checked elsewhere. */
function mapOf(schema: v.GenericSchema, extent: Extent, others: readonly string[] = []): Json {
  const { properties, required } = fieldRules(schema, extent);
  return {
    type: "object",
    properties: { ...Object.fromEntries(others.map((name) => [name, {}])), ...properties },
    required: required.length > 0 ? required : undefined,
    additionalProperties: !["strict_object", "object"].includes(schema.type),
  };
}

function registryOf(registry: RegistryName, all: readonly ListedKind[], extent: Extent, standard?: string): Json {
  const common = fieldRules(COMMON_SCHEMAS[registry], extent);
  const kinds = all.flatMap(({ kind, entry, ...listed }) =>
    listed.registry === registry && "schema" in entry ? [{ names: namesOf(kind, all), schema: entry.schema }] : []
  );
  const choices = kinds.map(({ names, schema }) => ({ enum: names, description: viewOf(schema).description }));
  return {
    type: "object",
    properties: { kind: { anyOf: [...choices, ref("later")] }, ...common.properties },
    required: [...extent === "whole" && !standard ? ["kind"] : [], ...common.required],
    allOf: kinds.length === 0 ? undefined : kinds.map(({ names, schema }) => ({
      if: {
        properties: { kind: { enum: names } },
        required: extent === "whole" && names[0] === standard ? [] : ["kind"],
      },
      then: {
        ...mapOf(schema, extent, ["kind", ...Object.keys(common.properties)]),
        // The file of a group's option may be a kind with a defaults list.
        patternProperties: extent === "part" ? { "^defaults$": {} } : undefined,
      },
    })),
  };
}

function topLevelOf(builtins: Builtins, extent: Extent): Json {
  const { properties, required } = fieldRules(runSchema(Object.keys(builtins.accelerators)), extent);
  properties.tracker.anyOf.push({ const: "disabled" }, { type: "object", maxProperties: 0 });
  return { properties, required };
}

/** The schema of any one YAML file of a config that uses the kinds in `all`. */
export function configSchema(all: readonly ListedKind[], builtins: Builtins): Json {
  const kindsOf = (registry: RegistryName) => all.filter((one) => one.registry === registry).map(({ kind }) => kind);
  const registries = (["whole", "part"] as const).flatMap((extent) =>
    REGISTRY_NAMES.map((name) => [`${extent}-${name}`, registryOf(name, all, extent, builtins.defaultKinds[name])])
  );
  const option = {
    properties: { kind: { anyOf: [{ enum: all.map(({ kind }) => kind) }, ref("later")] } },
    allOf: REGISTRY_NAMES.filter((name) => kindsOf(name).length > 0).map((name) => ({
      if: having("kind", { enum: kindsOf(name) }),
      then: ref(`part-${name}`),
    })),
  };
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: SCHEMA_TITLE,
    properties: { defaults: DEFAULTS_LIST },
    if: LOOKS_WHOLE,
    then: topLevelOf(builtins, "whole"),
    else: { if: having("kind", {}), then: option, else: topLevelOf(builtins, "part") },
    definitions: { ...SHARED_DEFINITIONS, ...Object.fromEntries(registries) },
  };
}
