// Reads a model's inputs, with errors that say where each should have come from.
import { concat, constant, formatShape, type Shape, ShapeError, type Tensor, type Tensors } from "../../core/mod.ts";

/** An input that a model needs. */
export interface Wanted {
  readonly name: string;
  /** Numbers are fixed lengths, and words name free ones. */
  readonly shape: readonly (number | string)[];
  /** What makes it, to follow "It comes from". */
  readonly source: string;
}

/** The wanted input, from tensors or from arrays on the host. */
export function need<Value extends { readonly shape: Shape }>(
  inputs: Readonly<Record<string, Value>>,
  { name, shape, source }: Wanted,
): Value {
  const value = inputs[name];
  if (!value) {
    throw new ShapeError(
      `the model needs the input ${name}, but got ${Object.keys(inputs).join(", ") || "none"}. ` +
        `It comes from ${source}, and must be among the forward_properties if those are listed.`,
    );
  }
  const fits = (length: number | string, axis: number) => typeof length === "string" || length === value.shape[axis];
  if (value.shape.length === shape.length && shape.every(fits)) return value;
  throw new ShapeError(
    `input ${name}: expected shape [${shape.join(", ")}], found ${formatShape(value.shape)}. It comes from ${source}.`,
  );
}

/** Positions `[batch, points, coordinates]`. */
export interface Points {
  readonly positions: Tensor;
  /** `[batch, points]`, 0 for padding. Absent where nothing is padded. */
  readonly mask?: Tensor;
}

/** The positions in input `name`, with their mask. */
export function needPoints(inputs: Tensors, name: string, coordinates: number, source: string): Points {
  const shape = ["batch", "points", coordinates];
  const positions = need(inputs, { name, shape, source });
  return { positions, mask: inputs[`${name}_mask`] };
}

/** The input points of the surface or the volume. */
export function needDomainPoints(inputs: Tensors, domain: string, coordinates: number): Points {
  const source = `the pipeline's num_${domain}_points, without supernodes or anchors`;
  return needPoints(inputs, `${domain}_position`, coordinates, source);
}

/** Sets of points, one after the other. */
export function joinPoints(sets: readonly Points[]): Points {
  const masks = sets.map(({ positions, mask }) => mask ?? constant(1, positions.shape.slice(0, 2)));
  return {
    positions: concat(sets.map(({ positions }) => positions), 1),
    mask: sets.some(({ mask }) => mask) ? concat(masks, 1) : undefined,
  };
}

/** The number of points in a set. */
export function countOf({ positions }: Points): number {
  return positions.dim(1);
}
