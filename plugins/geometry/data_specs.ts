import { described, integer, v } from "../../core/mod.ts";

/** Names and widths, in the order of their channels. */
export type Widths = Readonly<Record<string, number>>;

/** The fields of a problem on a surface and in a volume. Models and pipelines both read it. */
export interface DataSpecs {
  /** The coordinates of a point. */
  readonly position_dim: number;
  /** The fields to predict on the surface. */
  readonly surface_output_dims: Widths;
  /** The fields to predict in the volume. */
  readonly volume_output_dims: Widths;
  /** Inputs at each point of the surface. */
  readonly surface_feature_dim: Widths;
  /** Inputs at each point of the volume. */
  readonly volume_feature_dim: Widths;
  /** Inputs with one vector for each sample. */
  readonly conditioning_dims: Widths;
  /** Whether the model gets the inputs at the points. */
  readonly use_physics_features: boolean;
}

const widths = v.optional(v.record(v.string(), integer()), {});

/** The schema of a `data_specs` field. */
export const dataSpecs: v.GenericSchema<Partial<DataSpecs>, DataSpecs> = v.strictObject({
  position_dim: v.optional(integer(), 3),
  surface_output_dims: described("Fields to predict on the surface, such as `pressure: 1`.", widths),
  volume_output_dims: described("Fields to predict in the volume, such as `velocity: 3`.", widths),
  surface_feature_dim: described("Properties that become surface features, such as `surface_normals: 3`.", widths),
  volume_feature_dim: described("Properties that become volume features.", widths),
  conditioning_dims: described("Properties with one vector for each sample.", widths),
  use_physics_features: described("Whether the features are used.", v.optional(v.boolean(), false)),
});
