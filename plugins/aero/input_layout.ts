// The batches of `aero.Pipeline` as prediction needs them: without targets, and with an answer for every point.
import type { Configured } from "../../core/mod.ts";
import type { Widths } from "../geometry/mod.ts";
import { type Domain, drawsOf, featuresAs, positionsOf } from "./draws.ts";
import { normalizedZero, SURFACE_SDF } from "./pipeline.ts";
import type { PipelineOptions } from "./pipeline_fields.ts";

/** Points of one domain that a model reads together. */
export interface PointSet {
  /** Its positions are the array `NAME_position`. */
  readonly name: string;
  /** Where its points lie. */
  readonly domain: Domain;
  /** `context` only informs, `queries` are only answered, and `points` are both. */
  readonly role: "context" | "queries" | "points";
  /** How many the pipeline draws; Infinity for all. */
  readonly count: number;
  /** For each array of the batch, the properties that make up its channels. */
  readonly arrays: Readonly<Record<string, Widths>>;
  /** Set if its positions have no batch axis. Its indices are `PREFIX_batch_idx` and `PREFIX_supernode_idx`. */
  readonly flat?: { readonly prefix: string; readonly supernodes: number };
  /** What the model puts before the names of the fields at these points. */
  readonly outputPrefix?: string;
}

/** What a model that was trained with one pipeline reads and writes. */
export interface InputLayout {
  /** The sets of points that the model takes. */
  readonly sets: readonly PointSet[];
  /** Properties with one vector for each sample. */
  readonly conditions: Widths;
  /** Properties that have one normalized value everywhere. */
  readonly constants: Readonly<Record<string, number>>;
  /** The predicted fields, such as `surface_pressure`. */
  readonly fields: Widths;
  /** What the pipeline does to a sample before it draws points. */
  readonly processors: readonly Configured<"processors">[];
  /** Properties that processors read without declaring it. */
  readonly extraProperties: readonly string[];
}

const DOMAINS = ["surface", "volume"] as const;

/** The layout of a pipeline, if it is an `aero.Pipeline`. */
export function inputLayoutOf(pipeline: Configured<"pipelines">): InputLayout | undefined {
  if (pipeline.kind !== "aero.Pipeline") return undefined;
  const options = pipeline.options as PipelineOptions;
  const fields = DOMAINS.flatMap((domain) =>
    Object.entries(options.data_specs[`${domain}_output_dims`]).map(([field, width]) => [`${domain}_${field}`, width])
  );
  return {
    sets: [...drawnSets(options), ...DOMAINS.flatMap((domain) => querySets(domain, options))],
    conditions: options.data_specs.conditioning_dims,
    constants: { [SURFACE_SDF]: normalizedZero(options) },
    fields: Object.fromEntries(fields),
    processors: options.sample_processors,
    extraProperties: options.extra_properties,
  };
}

function hasOutputs(domain: Domain, { data_specs }: PipelineOptions): boolean {
  return Object.keys(data_specs[`${domain}_output_dims`]).length > 0;
}

/** Models with anchors or supernodes take queries, also if they were trained without any. */
function querySets(domain: Domain, options: PipelineOptions): PointSet[] {
  if (!hasOutputs(domain, options)) return [];
  const set = { domain, role: "queries", count: Infinity } as const;
  if (options.num_surface_anchor_points > 0) {
    const name = `query_${domain}`;
    return [{ ...set, name, arrays: { [`${name}_position`]: positionsOf(domain, options) }, outputPrefix: "query_" }];
  }
  if (options[`num_${domain}_queries`] === 0 && !(domain === "surface" && options.num_supernodes > 0)) return [];
  const name = `${domain}_query`;
  const features = featuresAs(`${name}_features`, domain, options);
  return [{ ...set, name, arrays: { [`${name}_position`]: positionsOf(domain, options), ...features } }];
}

function drawnSets(options: PipelineOptions): PointSet[] {
  return drawsOf({ ...options, num_surface_queries: 0, num_volume_queries: 0 }).map((draw) => {
    const { domain, count, flat } = draw;
    const arrays = Object.entries(draw.arrays).filter(([key]) => !key.endsWith("_target"));
    const role = hasOutputs(domain, options) && querySets(domain, options).length === 0 ? "points" : "context";
    return {
      name: arrays[0][0].replace(/_position$/, ""),
      domain,
      role,
      count,
      flat,
      arrays: Object.fromEntries(arrays),
    };
  });
}
