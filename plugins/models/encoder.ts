// Supernode pooling as a part of a model: its config, its inputs, and the neighbour search on the host.
import * as v from "valibot";
import {
  type Batch,
  ConfigError,
  described,
  EddyError,
  integer,
  type NdArray,
  oneOf,
  positive,
  type Scope,
  ShapeError,
  type Tensor,
  type Tensors,
} from "../../core/mod.ts";
import { findNeighbours } from "../geometry/mod.ts";
import { supernodePooling } from "../nn/mod.ts";
import { checkRepeated, type Enclosing, initWeights } from "./block_config.ts";
import { need, type Points, type Wanted } from "./inputs.ts";

const fields = v.strictObject({
  hidden_dim: described("That of the model.", v.optional(integer())),
  input_dim: described("The position_dim of data_specs.", v.optional(integer())),
  radius: described("Neighbours lie this far away or less, in normalized units.", v.optional(positive())),
  k: described("In place of a radius: the number of nearest neighbours.", v.optional(integer())),
  max_degree: described("The most neighbours within the radius; the first points win.", v.optional(integer(), 32)),
  spool_pos_mode: described(
    "What an edge knows: both of its ends, their offset, or all three.",
    v.optional(v.picklist(["abspos", "relpos", "absrelpos"]), "abspos"),
  ),
  message_mode: described("identity needs relpos.", v.optional(v.picklist(["mlp", "linear", "identity"]), "mlp")),
  aggregation: v.optional(v.picklist(["mean", "sum"]), "mean"),
  readd_supernode_pos: described("Joins the result with the supernode's position.", v.optional(v.boolean(), true)),
  input_features_dim: described("Set it to the width of surface_features to pool those too.", v.optional(integer())),
  init_weights: initWeights,
});

type PoolingConfig = v.InferOutput<typeof fields>;

/** The schema of `supernode_pooling_config`. */
export const poolingConfig = described(
  "How supernodes sum up the points around them. Set radius or k.",
  v.pipe(fields, oneOf<PoolingConfig>("exactly one", "radius", "k")),
);

/** The names of a point cloud's inputs. */
export interface CloudNames {
  readonly position: string;
  /** What the names of its indices start with. */
  readonly prefix: string;
  /** Absent if the model has no such input. */
  readonly features?: string;
  /** The pipeline fields that make them. */
  readonly source: string;
}

/** Turns a point cloud into tokens at its supernodes. */
export interface Encoder {
  /** Searches the neighbours. `batch` is the number of samples, if another input tells it. */
  prepare(inputs: Batch, batch?: number): Batch;
  forward(inputs: Tensors): Points & { readonly tokens: Tensor };
}

/** The pooling of the cloud with these names. */
export function cloudEncoder(scope: Scope, config: PoolingConfig, model: Enclosing, names: CloudNames): Encoder {
  checkPooling(config, model, names);
  const coordinates = model.data_specs.position_dim;
  const { radius, input_features_dim: featureWidth } = config;
  const slots = config.k ?? config.max_degree;
  const pool = supernodePooling(scope, {
    width: model.hidden_dim,
    coordinates,
    featureWidth,
    positions: config.spool_pos_mode,
    message: config.message_mode,
    aggregation: config.aggregation,
    addPosition: config.readd_supernode_pos,
    init: config.init_weights ?? model.init_weights,
  });
  const { prefix, source } = names;
  const cloud: Wanted = { name: names.position, shape: ["points", coordinates], source };
  const chosen: Wanted = { name: `${prefix}_supernode_idx`, shape: ["supernodes"], source };
  const [tableName, maskName] = [`${prefix}_neighbour_idx`, `${prefix}_supernode_mask`];

  function featuresOf(inputs: Tensors, points: number): Tensor | undefined {
    if (!names.features || !featureWidth) return undefined;
    const found = inputs[names.features];
    return need(inputs, {
      name: names.features,
      shape: found?.rank === 3 ? [found.dim(0), points / found.dim(0), featureWidth] : [points, featureWidth],
      source: "the pipeline's use_physics_features, with the width of supernode_pooling_config.input_features_dim",
    }).reshape([points, featureWidth]);
  }

  return {
    prepare(inputs, batch) {
      const { data, shape } = need(inputs, cloud);
      const centres = indicesOf(need(inputs, chosen));
      const samples = indicesOf(need(inputs, { name: `${prefix}_batch_idx`, shape: [shape[0]], source }));
      const count = batch ?? samples.reduce((last, sample) => Math.max(last, sample), 0) + 1;
      const positions = { data: data instanceof Float32Array ? data : Float32Array.from(data), shape };
      const table = namingInput(cloud.name, () => findNeighbours({ positions, samples, centres, slots, radius }));
      const each = centres.length / count;
      if (!Number.isInteger(each) || centres.some((row, i) => row >= 0 && samples[row] !== Math.floor(i / each))) {
        throw new ShapeError(`input ${chosen.name}: expected as many for each of the ${count} samples, in their order`);
      }
      const mask = { data: Float32Array.from(centres, (row) => Number(row >= 0)), shape: [count, each] };
      return {
        [tableName]: { data: table.data, shape: [count, each, slots] },
        ...(centres.includes(-1) && { [maskName]: mask }),
      };
    },
    forward(inputs) {
      const [positions, indices] = [need(inputs, cloud), need(inputs, chosen)];
      const shape = ["batch", "supernodes", slots];
      const neighbours = need(inputs, { name: tableName, shape, source: "the model's prepare()" });
      const supernodes = indices.reshape(neighbours.shape.slice(0, 2));
      const tokens = pool({ positions, supernodes, neighbours, features: featuresOf(inputs, positions.dim(0)) });
      return { tokens, positions: positions.gather(supernodes), mask: inputs[maskName] };
    },
  };
}

function indicesOf({ data }: NdArray): Int32Array {
  return data instanceof Int32Array ? data : Int32Array.from(data);
}

function namingInput<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof EddyError ? new EddyError(`input ${name}: ${error.message}`) : error;
  }
}

function checkPooling(config: PoolingConfig, { hidden_dim: width, data_specs }: Enclosing, names: CloudNames): void {
  const at = (field: keyof PoolingConfig) => ["supernode_pooling_config", field];
  const mode = config.spool_pos_mode;
  checkRepeated(config.hidden_dim, width, "the model's hidden_dim", at("hidden_dim"));
  checkRepeated(config.input_dim, data_specs.position_dim, "data_specs.position_dim", at("input_dim"));
  if (config.input_features_dim && !names.features) {
    throw new ConfigError(`${names.position} has no features. Leave this out.`, at("input_features_dim"));
  }
  if (config.input_features_dim && mode === "absrelpos") {
    throw new ConfigError("absrelpos takes no features. Use abspos or relpos.", at("spool_pos_mode"));
  }
  if (config.message_mode === "identity" && mode !== "relpos") {
    throw new ConfigError("identity needs spool_pos_mode relpos, whose edges are hidden_dim wide", at("message_mode"));
  }
  const least = 2 * (data_specs.position_dim + 1);
  if (mode !== "abspos" && width < least) {
    throw new ConfigError(`${mode} needs a hidden_dim of ${least} or more, found ${width}`, at("spool_pos_mode"));
  }
}
