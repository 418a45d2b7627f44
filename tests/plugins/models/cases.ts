// A small config of each model of fields on points, and batches for it.
import { ndarray } from "../../../core/mod.ts";
import { BOTH, values } from "./support.ts";

const sizes = { hidden_dim: 12, num_heads: 2, mlp_expansion_factor: 2, data_specs: BOTH };
const supernode_pooling_config = { radius: 4, max_degree: 4 };
const slices = { kind: "models.Transolver", ...sizes, depth: 1, attention_arguments: { num_slices: 5 } };

export const CONFIGS = {
  upt: { kind: "models.UPT", ...sizes, approximator_depth: 1, use_rope: true, supernode_pooling_config },
  ab_upt: {
    kind: "models.ABUPT",
    ...sizes,
    supernode_pooling_config,
    physics_blocks: ["perceiver", "shared", "cross", "joint"],
  },
  transformer: { kind: "models.Transformer", ...sizes, depth: 1, use_rope: true },
  transolver: slices,
  transolver_plusplus: { ...slices, name: "transolver_plusplus" },
  composite: {
    kind: "models.CompositeTransformer",
    ...sizes,
    low_level_blocks: { depth: 1 },
    high_level_blocks: { depth: 1 },
  },
};

export const COUNTS = { surface: 7, volume: 9, query_surface: 3, query_volume: 4 };

/** `[2, count, width]`, with `padding` further rows of other numbers and a mask. */
export function stacked(name, count, padding = 0, width = 3) {
  const real = values(name, [2, count, width], 0, 10);
  if (padding === 0) return { [name]: real };
  const padded = values("padding", [2, count + padding, width], 0, 10);
  const each = count * width;
  for (const sample of [0, 1]) {
    padded.data.set(real.data.subarray(sample * each, (sample + 1) * each), sample * (count + padding) * width);
  }
  const mask = Float32Array.from({ length: 2 * (count + padding) }, (_, i) => Number(i % (count + padding) < count));
  return { [name]: padded, [`${name}_mask`]: ndarray(mask, [2, count + padding]) };
}

/** A flat cloud of two samples with seven points each, of which three are supernodes. */
export function cloud(name, prefix, padding = 0) {
  const each = COUNTS.surface + padding;
  const perSample = (make) =>
    ndarray(Int32Array.from([0, 1].flatMap((sample) => [...make(sample), ...Array(padding).fill(-1)])));
  return {
    [name]: ndarray(stacked(name, COUNTS.surface, padding)[name].data, [2 * each, 3]),
    [`${prefix}_batch_idx`]: perSample((sample) => Array(COUNTS.surface).fill(sample)),
    [`${prefix}_supernode_idx`]: perSample((sample) => [5, 0, 2].map((row) => sample * each + row)),
  };
}

/** A batch of two samples for `CONFIGS[model]`. */
export function batchFor(model, { padding = 0, domains = ["surface", "volume"] } = {}) {
  const each = (nameOf, countKey = (domain) => domain) =>
    Object.assign({}, ...domains.map((domain) => stacked(nameOf(domain), COUNTS[countKey(domain)], padding)));
  if (model === "upt") {
    return {
      ...cloud("surface_position", "surface_position", padding),
      ...each((domain) => `${domain}_query_position`),
    };
  }
  if (model !== "ab_upt") return each((domain) => `${domain}_position`);
  return {
    ...cloud("geometry_position", "geometry", padding),
    ...each((domain) => `${domain}_anchor_position`),
    ...each((domain) => `query_${domain}_position`, (domain) => `query_${domain}`),
  };
}
