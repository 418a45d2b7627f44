// What the fields of the pipeline mean: which sets of points are drawn, and which arrays are made from each.
import type { Widths } from "../geometry/mod.ts";
import type { PipelineOptions } from "./pipeline_fields.ts";

/** Where points lie. */
export type Domain = "surface" | "volume";

/** One set of points that is drawn from each sample. */
export interface Draw {
  /** Names its random stream. */
  readonly name: string;
  readonly domain: Domain;
  /** Infinity for all points. */
  readonly count: number;
  /** For each array of the batch, the properties that make up its channels. */
  readonly arrays: Readonly<Record<string, Widths>>;
  /** Makes the array `positions` one flat cloud for the whole batch, and names the arrays that go with that. */
  readonly flat?: { readonly positions: string; readonly prefix: string; readonly supernodes: number };
}

/** The draws that a config asks for. */
export function drawsOf(options: PipelineOptions): Draw[] {
  const anchored = options.num_surface_anchor_points > 0;
  const draws = (["surface", "volume"] as const).flatMap((domain) => (anchored ? anchors : points)(domain, options));
  if (anchored) draws.push(geometry(options));
  return draws.filter(({ count }) => count > 0);
}

/** The one property that a set's positions are. */
export function positionsOf(domain: Domain, { data_specs }: PipelineOptions): Widths {
  return { [`${domain}_position`]: data_specs.position_dim };
}

/** The array `key` of a domain's features, if it has any. */
export function featuresAs(key: string, domain: Domain, options: PipelineOptions): Draw["arrays"] {
  const widths = options.data_specs[`${domain}_feature_dim`];
  const used = options.use_physics_features ?? options.data_specs.use_physics_features;
  return used && Object.keys(widths).length > 0 ? { [key]: widths } : {};
}

function targetsOf(domain: Domain, { data_specs }: PipelineOptions): Draw["arrays"] {
  const fields = Object.entries(data_specs[`${domain}_output_dims`]);
  return Object.fromEntries(fields.map(([field, width]) => [`${domain}_${field}_target`, {
    [`${domain}_${field}`]: width,
  }]));
}

function points(domain: Domain, options: PipelineOptions): Draw[] {
  const arraysOf = (prefix: string) => ({
    [`${prefix}_position`]: positionsOf(domain, options),
    ...featuresAs(`${prefix}_features`, domain, options),
  });
  const targets = targetsOf(domain, options);
  const supernodes = domain === "surface" ? options.num_supernodes : 0;
  const count = options[`num_${domain}_points`] ?? (Object.keys(targets).length > 0 || supernodes > 0 ? Infinity : 0);
  const flat = supernodes > 0 ? { positions: "surface_position", prefix: "surface_position", supernodes } : undefined;
  const inputs = { name: domain, domain, count, flat, arrays: arraysOf(domain) };

  const queryCount = options[`num_${domain}_queries`];
  const answered = { ...queryCount > 0 && arraysOf(`${domain}_query`), ...targets };
  if (queryCount === 0 || (!options.sample_query_points && count > 0)) {
    return [{ ...inputs, arrays: { ...inputs.arrays, ...answered } }];
  }
  return [inputs, { name: `${domain} queries`, domain, count: queryCount, arrays: answered }];
}

function anchors(domain: Domain, options: PipelineOptions): Draw[] {
  const arrays = {
    [`${domain}_anchor_position`]: positionsOf(domain, options),
    ...featuresAs(`${domain}_features`, domain, options),
    ...targetsOf(domain, options),
  };
  return [{ name: `${domain} anchors`, domain, count: options[`num_${domain}_anchor_points`], arrays }];
}

function geometry(options: PipelineOptions): Draw {
  return {
    name: "geometry",
    domain: "surface",
    count: options.num_geometry_points ?? Infinity,
    arrays: { geometry_position: positionsOf("surface", options) },
    flat: { positions: "geometry_position", prefix: "geometry", supernodes: options.num_geometry_supernodes },
  };
}
