// Continuous positions as waves: added to tokens, or turning their queries and keys.
import { concat, ConfigError, constant, formatShape, type Scope, ShapeError, type Tensor } from "../../core/mod.ts";
import type { Layer } from "./linear.ts";

/** Options of `sinCosEmbedding`. */
export interface WaveOptions {
  /** Channels to fill; at least two for each coordinate. */
  readonly width: number;
  /** The length of a position; 3 by default. */
  readonly coordinates?: number;
  /** 10,000 by default, which suits positions from 0 to 1,000. */
  readonly maxWavelength?: number;
}

/** Declares the frequencies, and maps positions to angles `[…, coordinates, frequencies]`. */
function angles(scope: Scope, { width, coordinates = 3, maxWavelength = 10_000 }: WaveOptions): Layer {
  const count = Math.floor(width / (2 * coordinates));
  if (count < 1) {
    throw new ConfigError(
      `${scope.path}: ${coordinates} coordinates need a width of ${2 * coordinates} or more, found ${width}`,
    );
  }
  // Angles reach 1,000, where the last bit of a frequency shows: each step is rounded as float32 arithmetic would.
  const frequency = (j: number) => 1 / Math.fround(maxWavelength ** Math.fround(j / count));
  const omega = scope.buffer("omega", [count], () => new Float32Array(count).map((_, j) => frequency(j)));
  return (positions) => {
    if (positions.dim(-1) === coordinates) return positions.unsqueeze(-1).mul(omega);
    throw new ShapeError(`expected positions […, ${coordinates}], found ${formatShape(positions.shape)}`);
  };
}

/** Joins the axes that follow `leading` and appends zeros up to `width`. */
function asChannels(x: Tensor, leading: readonly number[], width: number): Tensor {
  const flat = x.reshape([...leading, -1]);
  return flat.dim(-1) === width ? flat : concat([flat, constant(0, [...leading, width - flat.dim(-1)])], -1);
}

/** Maps positions `[…, coordinates]` to `[…, width]`: for each coordinate its sines, then its cosines. */
export function sinCosEmbedding(scope: Scope, options: WaveOptions): Layer {
  const anglesOf = angles(scope, options);
  return scope.module((positions) => {
    const theta = anglesOf(positions);
    return asChannels(concat([theta.sin(), theta.cos()], -1), positions.shape.slice(0, -1), options.width);
  });
}

/** Options of `rope`. Its `width` is that of one head. */
export interface RopeOptions extends WaveOptions {
  /** Which channels form a pair: the two halves of a coordinate's channels (`real`, the default) or neighbours. */
  readonly layout?: "real" | "complex";
}

/**
 * Rotary position embedding. From positions `[batch, tokens, coordinates]` it makes the function that turns queries or
 * keys `[batch, heads, tokens, width]`. Make that once and hand it to all blocks.
 */
export function rope(scope: Scope, options: RopeOptions): (positions: Tensor) => Layer {
  const { width, layout = "real" } = options;
  const anglesOf = angles(scope, options);
  return scope.module((positions: Tensor) => {
    const theta = anglesOf(positions);
    const [coordinates, count] = theta.shape.slice(-2);
    const pairAxis = layout === "real" ? -2 : -1;
    const single = theta.unsqueeze(pairAxis);
    const paired = single.expand(single.shape.with(pairAxis, 2));
    // Leftover channels get the angle 0, which leaves them as they are.
    const table = asChannels(paired, [positions.dim(0), 1, positions.dim(1)], width);
    const [cos, sin] = [table.cos(), table.sin()];
    const turn = quarterTurn(width, coordinates * count, layout === "real" ? count : 1);
    return (x: Tensor) => x.mul(cos).add(x.matmul(turn).mul(sin));
  });
}

/** The matrix that maps each pair (u, v) to (-v, u). One small product is faster than slicing and joining channels. */
function quarterTurn(width: number, pairs: number, distance: number): Tensor {
  const matrix = new Float32Array(width * width);
  for (let pair = 0; pair < pairs; pair++) {
    const u = 2 * pair - pair % distance;
    const v = u + distance;
    matrix[v * width + u] = -1;
    matrix[u * width + v] = 1;
  }
  return constant(matrix, [width, width]);
}
