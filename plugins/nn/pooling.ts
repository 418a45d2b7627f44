// Supernode pooling: a few chosen points each sum up the points around them.
import { concat, ConfigError, type Scope, ShapeError, type Tensor } from "../../core/mod.ts";
import { type EdgePart, type Edges, edgesOf } from "./edges.ts";
import { type Affine, compose, type Init, type Linear, linear } from "./linear.ts";
import { sinCosEmbedding } from "./positions.ts";

/** Options of `supernodePooling`. */
export interface PoolingOptions {
  /** The channels of a supernode. */
  readonly width: number;
  /** The length of a position; 3 by default. */
  readonly coordinates?: number;
  /** The width of the points' features, if they have any. */
  readonly featureWidth?: number;
  /** What an edge knows: both ends (`abspos`, the default), their offset, or all three (then without features). */
  readonly positions?: "abspos" | "relpos" | "absrelpos";
  /** What turns an edge into a message; `mlp` by default. `identity` needs `relpos`. */
  readonly message?: "mlp" | "linear" | "identity";
  /** `mean` by default. */
  readonly aggregation?: "mean" | "sum";
  /** Whether the result is joined with the supernode's own position and projected; true by default. */
  readonly addPosition?: boolean;
  /** How its weights start. */
  readonly init?: Init;
}

/** The points of all samples end to end, and the supernodes among them. */
export interface PointCloud {
  /** `[points, coordinates]` */
  readonly positions: Tensor;
  /** `[points, featureWidth]` */
  readonly features?: Tensor;
  /** int32 `[batch, supernodes]`: rows of `positions`, or -1 for padding. */
  readonly supernodes: Tensor;
  /** int32 `[batch, supernodes, slots]`: rows of `positions`, or -1 in unused slots. */
  readonly neighbours: Tensor;
}

type Declare = (name: string, inputs: number) => Linear;

/** Maps a point cloud to one token for each supernode, `[batch, supernodes, width]`. */
export function supernodePooling(scope: Scope, options: PoolingOptions): (cloud: PointCloud) => Tensor {
  const { width, coordinates = 3, featureWidth, positions: mode = "abspos", init } = options;
  if (mode === "absrelpos" && featureWidth) throw new ConfigError(`${scope.path}: absrelpos takes no features`);
  if (mode !== "relpos" && options.message === "identity") {
    throw new ConfigError(`${scope.path}: identity messages need relpos, whose edges have the width of a token`);
  }
  const layer: Declare = (name, inputs) => linear(scope.child(name, "project"), { inputs, outputs: width, init });
  const embed = sinCosEmbedding(scope.child("pos_embed"), { width, coordinates });
  const embedOffset = mode === "abspos"
    ? undefined
    : sinCosEmbedding(scope.child("rel_pos_embed"), { width, coordinates: coordinates + 1 });
  const featureLayers = featureWidth === undefined ? undefined : {
    up: layer("feature_projection", featureWidth),
    down: layer("feature_down_projection", (mode === "relpos" ? 3 : 2) * width),
  };
  const pool = messages(layer, options, { relpos: 1, abspos: 2, absrelpos: 3 }[mode] * width);
  const output = options.addPosition === false ? undefined : layer("proj", 2 * width);

  return scope.module((cloud: PointCloud) => {
    const { positions } = cloud;
    if (featureLayers && !cloud.features) throw new ShapeError(`the cloud needs features [points, ${featureWidth}]`);
    const supernodes = cloud.supernodes.reshape([-1]);
    const neighbours = cloud.neighbours.reshape([supernodes.size, -1]);
    const edges = edgesOf(neighbours, options.aggregation ?? "mean");
    const centres = positions.gather(supernodes);
    const features = featureLayers?.up(cloud.features!);
    const offsets: EdgePart[] = embedOffset
      ? [{ per: "edge", values: embedOffset(withLength(centres.unsqueeze(1).sub(positions.gather(neighbours)))) }]
      : [];
    const ends = (values: Tensor, own = values.gather(supernodes)): EdgePart[] => [
      { per: "point", values },
      { per: "supernode", values: own },
    ];

    let pooled: Tensor, own: Tensor;
    if (mode === "relpos") {
      own = embed(centres);
      pooled = pool(edges, [...offsets, ...(features ? ends(features) : [])], featureLayers?.down);
    } else {
      const points = featureLayers ? featureLayers.down(concat([embed(positions), features!], -1)) : embed(positions);
      own = points.gather(supernodes);
      pooled = pool(edges, [...ends(points, own), ...offsets]);
    }
    return (output?.(concat([pooled, own], -1)) ?? pooled).reshape([...cloud.supernodes.shape, width]);
  });
}

function withLength(vectors: Tensor): Tensor {
  return concat([vectors, vectors.square().sum(-1, true).sqrt()], -1);
}

/** Declares the message layers, and pools the messages of edge vectors, which first go through `before`. */
function messages(layer: Declare, { message = "mlp", width }: PoolingOptions, edgeWidth: number) {
  const first = message === "identity" ? undefined : layer(message === "mlp" ? "message.0" : "message", edgeWidth);
  const last = message === "mlp" ? layer("message.2", width) : undefined;
  return (edges: Edges, parts: readonly EdgePart[], before?: Affine) => {
    const map = before && first ? compose(before, first) : before ?? first;
    if (!map || !last) return edges.aggregate(parts, map);
    return edges.aggregate([{ per: "edge", values: edges.apply(map, parts).gelu() }], last);
  };
}
