// Arithmetic on the edges from supernodes to their neighbours. There are dozens of edges for each point, so linear maps
// are applied before values are spread over the edges, or after they have been summed.
import { concat, type Tensor } from "../../core/mod.ts";
import { type Affine, applyAffine } from "./linear.ts";

/** Some channels of the edge vectors, stored once for each thing that they depend on. */
export interface EdgePart {
  /** `point`: `[points, width]`. `supernode`: `[supernodes, width]`. `edge`: `[supernodes, slots, width]`. */
  readonly per: "point" | "supernode" | "edge";
  readonly values: Tensor;
}

/** The edges of one neighbour table. */
export interface Edges {
  /** `map` of the joined parts, as `[supernodes, slots, outputs]`. */
  apply(map: Affine, parts: readonly EdgePart[]): Tensor;
  /** The sum or mean, for each supernode, of `map` of the joined parts, or of the parts themselves. */
  aggregate(parts: readonly EdgePart[], map?: Affine): Tensor;
}

/** The edges of `neighbours`, int32 `[supernodes, slots]` with -1 in unused slots. */
export function edgesOf(neighbours: Tensor, aggregation: "mean" | "sum"): Edges {
  const used = neighbours.toFloat().greater(-1);
  const degree = used.sum(1, true);
  const shares = (aggregation === "sum" ? used : used.div(degree.maximum(1))).unsqueeze(1);
  const spread = ({ per, values }: EdgePart) =>
    per === "point" ? values.gather(neighbours) : per === "supernode" ? values.unsqueeze(1) : values;
  // What is the same on all edges of a supernode.
  const repeated = (values: Tensor) => aggregation === "sum" ? values.mul(degree) : values;
  const pool = (part: EdgePart) =>
    part.per === "supernode" ? repeated(part.values) : shares.matmul(spread(part)).reshape([neighbours.dim(0), -1]);
  return {
    apply({ weight, bias }, parts) {
      const weights = weight.split(parts.map(({ values }) => values.dim(-1)), 1);
      const biased = Math.max(0, parts.findIndex(({ per }) => per === "supernode"));
      const terms = parts.map(({ per, values }, index) =>
        spread({
          per,
          values: applyAffine({ weight: weights[index], bias: index === biased ? bias : undefined }, values),
        })
      );
      return terms.reduce((sum, term) => sum.add(term));
    },
    aggregate(parts, map) {
      const pooled = concat(parts.map(pool), -1);
      return map ? applyAffine({ weight: map.weight, bias: map.bias && repeated(map.bias) }, pooled) : pooled;
    },
  };
}
