// First values of parameters.
import { type Fill, type Random, sizeOf } from "../../core/mod.ts";

function drawn(draw: (random: Random) => number): Fill {
  return (shape, random) => {
    const values = new Float32Array(sizeOf(shape));
    for (let i = 0; i < values.length; i++) values[i] = draw(random);
    return values;
  };
}

/** The same value everywhere. */
export function fillConstant(value: number): Fill {
  return (shape) => new Float32Array(sizeOf(shape)).fill(value);
}

/** Normally distributed around 0. */
export function fillNormal(std: number): Fill {
  return drawn((random) => random.normal(0, std));
}

/** Uniform from `low` to `high`. */
export function fillUniform(low: number, high: number): Fill {
  return drawn((random) => random.uniform(low, high));
}

/** A random matrix whose rows, or columns if there are fewer of those, are orthonormal. */
export function fillOrthogonal(): Fill {
  return ([rows, columns], random) => {
    const basis: Float64Array[] = [];
    while (basis.length < Math.min(rows, columns)) {
      const vector = Float64Array.from({ length: Math.max(rows, columns) }, () => random.normal());
      for (const other of basis) {
        const overlap = dot(vector, other);
        for (let i = 0; i < vector.length; i++) vector[i] -= overlap * other[i];
      }
      const length = Math.sqrt(dot(vector, vector));
      basis.push(vector.map((value) => value / length));
    }
    return new Float32Array(rows * columns).map((_, index) => {
      const [row, column] = [Math.floor(index / columns), index % columns];
      return rows <= columns ? basis[row][column] : basis[column][row];
    });
  };
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}
