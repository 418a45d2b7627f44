// What `data_specs` means for a model: its domains, the channels of its outputs, and its condition.
import { concat, ConfigError, type Tensor, type Tensors } from "../../core/mod.ts";
import type { DataSpecs, Widths } from "../geometry/mod.ts";
import { need } from "./inputs.ts";

/** Where points lie. */
export type Domain = "surface" | "volume";

/** The sum of all widths. */
export function totalOf(widths: Widths): number {
  return Object.values(widths).reduce((sum, width) => sum + width, 0);
}

/** The domains that have outputs, surface first. A model reads and declares nothing for the others. */
export function domainsOf(specs: DataSpecs): Domain[] {
  const domains = (["surface", "volume"] as const).filter((domain) => totalOf(specs[`${domain}_output_dims`]) > 0);
  if (domains.length > 0) return domains;
  const message = "there is nothing to predict. Set surface_output_dims or volume_output_dims, such as { pressure: 1 }";
  throw new ConfigError(message, ["data_specs"]);
}

/** The number of output channels of both domains together. */
export function outputWidth(specs: DataSpecs): number {
  return totalOf(specs.surface_output_dims) + totalOf(specs.volume_output_dims);
}

/** Noether's weights have these five fields in this order, whatever order their config declares. */
const FIXED_ORDER: Widths = {
  surface_pressure: 1,
  volume_velocity: 3,
  surface_friction: 3,
  volume_pressure: 1,
  volume_vorticity: 3,
};

function channelOrder(specs: DataSpecs): Widths {
  const declared = domainsOf(specs).flatMap((domain) =>
    Object.entries(specs[`${domain}_output_dims`]).map(([field, width]) => [`${domain}_${field}`, width] as const)
  );
  const fixed = declared.length === Object.keys(FIXED_ORDER).length &&
    declared.every(([name, width]) => FIXED_ORDER[name] === width);
  return fixed ? FIXED_ORDER : Object.fromEntries(declared);
}

/** The channels of `values`, cut into fields whose names get `prefix`. */
export function cutChannels(values: Tensor, widths: Widths, prefix = ""): Tensors {
  const parts = values.split(Object.values(widths), -1);
  return Object.fromEntries(Object.keys(widths).map((field, index) => [prefix + field, parts[index]]));
}

/** Cuts `[batch, points, outputWidth]` into fields. `counts` has the number of points of each domain. */
export function splitFields(values: Tensor, specs: DataSpecs, counts: readonly number[]): Tensors {
  const rows = values.split(counts, 1);
  return Object.fromEntries(
    domainsOf(specs).flatMap((domain, index) =>
      Object.entries(cutChannels(rows[index], channelOrder(specs))).filter(([name]) => name.startsWith(`${domain}_`))
    ),
  );
}

/** Noether's weights expect these first, and in this order. */
const FIRST_CONDITIONS = ["geometry_design_parameters", "inflow_design_parameters"];

/** The inputs that `conditioning_dims` names, joined as `[batch, total]`. */
export function conditionOf(inputs: Tensors, { conditioning_dims: widths }: DataSpecs): Tensor {
  const names = new Set([...FIRST_CONDITIONS.filter((name) => name in widths), ...Object.keys(widths)]);
  const parts = [...names].map((name) => {
    const shape = inputs[name]?.rank === 3 ? ["batch", 1, widths[name]] : ["batch", widths[name]];
    const source = `the pipeline's data_specs.conditioning_dims.${name}`;
    return need(inputs, { name, shape, source }).reshape([-1, widths[name]]);
  });
  return concat(parts, 1);
}
