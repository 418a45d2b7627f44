import * as v from "valibot";
import { type Configured, described, integer, kindOf } from "../../core/mod.ts";
import { type DataSpecs, dataSpecs } from "../geometry/mod.ts";
import { type Figures, figures } from "../normalizers/mod.ts";

/** The validated fields of `aero.Pipeline`. */
export interface PipelineOptions {
  readonly data_specs: DataSpecs;
  readonly num_surface_points?: number;
  readonly num_volume_points?: number;
  readonly num_surface_queries: number;
  readonly num_volume_queries: number;
  readonly sample_query_points: boolean;
  readonly num_supernodes: number;
  readonly num_surface_anchor_points: number;
  readonly num_volume_anchor_points: number;
  readonly num_geometry_points?: number;
  readonly num_geometry_supernodes: number;
  readonly use_physics_features?: boolean;
  readonly dataset_statistics: Readonly<Record<string, Figures | undefined>>;
  readonly seed?: number;
  readonly sample_processors: readonly Configured<"processors">[];
  readonly extra_properties: readonly string[];
}

const count = (description: string) => described(description, v.optional(integer(0), 0));
const countOrAll = (description: string) => described(description, v.optional(integer(0)));

/** The schema of `aero.Pipeline`. */
export const pipelineFields: v.GenericSchema<unknown, PipelineOptions> = described(
  "Draws points from each sample's surface and volume and stacks them with their features and targets.",
  v.pipe(
    v.strictObject({
      data_specs: dataSpecs,
      num_surface_points: countOrAll("Input points on the surface. Unset means all, if it has outputs or supernodes."),
      num_volume_points: countOrAll("Input points in the volume. Unset means all, if it has outputs."),
      num_surface_queries: count("Further surface points, at which the targets then lie."),
      num_volume_queries: count("Further volume points, at which the targets then lie."),
      sample_query_points: described("If false, the queries are the input points.", v.optional(v.boolean(), true)),
      num_supernodes: count("Supernodes among the surface's input points, which then form one flat cloud."),
      num_surface_anchor_points: count("Anchors on the surface, in place of input points and queries."),
      num_volume_anchor_points: count("Anchors in the volume."),
      num_geometry_points: countOrAll("With anchors: surface points that describe the shape. Unset means all."),
      num_geometry_supernodes: count("With anchors: supernodes among the geometry's points."),
      use_physics_features: described("Adds the features. As in `data_specs` by default.", v.optional(v.boolean())),
      dataset_statistics: described(
        "The feature `surface_sdf` is 0 normalized by `volume_sdf_mean` and `volume_sdf_std` from here.",
        v.optional(v.record(v.string(), v.optional(figures())), {}),
      ),
      seed: described(
        "Gives a sample the same points in every epoch.",
        v.optional(v.pipe(v.number(), v.safeInteger())),
      ),
      sample_processors: described("Run on each sample first.", v.optional(v.array(kindOf("processors")), [])),
      extra_properties: described(
        "Also loaded, for sample processors that do not declare what they read.",
        v.optional(v.array(v.string()), []),
      ),
    }),
    v.check(
      (fields) => fields.num_surface_anchor_points > 0 === fields.num_volume_anchor_points > 0,
      "set both num_surface_anchor_points and num_volume_anchor_points above 0, or neither",
    ),
    v.check(
      (fields) =>
        fields.num_surface_anchor_points === 0 ||
        fields.num_surface_queries + fields.num_volume_queries + fields.num_supernodes === 0,
      "anchors take the place of queries and supernodes: set num_surface_queries, num_volume_queries and " +
        "num_supernodes to 0",
    ),
    v.check(
      (fields) => fields.num_supernodes === 0 || fields.num_surface_points !== 0,
      "num_supernodes needs surface points to choose from, but num_surface_points is 0",
    ),
  ),
);
