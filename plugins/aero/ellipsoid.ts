// Potential flow around an ellipsoid at the origin, in a stream of speed 1 along x.

/** x, y and z. */
export type Vector = readonly [number, number, number];

/** The flow around one ellipsoid. */
export interface Flow {
  /** The pressure coefficient where the wall's unit normal has this x component. */
  wallPressure(normalX: number): number;
  /** The velocity at a point on or outside the wall. */
  velocity(x: number, y: number, z: number): Vector;
}

/**
 * The potential is x · (1 + α(λ) / (2 - α(0))). λ names the confocal ellipsoid through the point, and
 * α(λ) = abc ∫ du / ((a² + u) √((a² + u)(b² + u)(c² + u))) from λ to infinity.
 */
export function flowAround([a, b, c]: Vector): Flow {
  const aa = a * a, bb = b * b, cc = c * c;
  const alpha = (lambda: number) => 2 / 3 * a * b * c * carlsonD(bb + lambda, cc + lambda, aa + lambda);
  const strength = 1 / (2 - alpha(0));

  function confocal(xx: number, yy: number, zz: number): number {
    // The function falls and is convex, so Newton's method climbs to the root from any start below it.
    let lambda = Math.max(0, xx + yy + zz - Math.max(aa, bb, cc));
    while (true) {
      const p = 1 / (aa + lambda), q = 1 / (bb + lambda), r = 1 / (cc + lambda);
      const excess = xx * p + yy * q + zz * r - 1;
      if (!(excess > 1e-12)) return lambda;
      lambda += excess / (xx * p * p + yy * q * q + zz * r * r);
    }
  }

  return {
    wallPressure: (normalX) => 1 - 4 * strength * strength * (1 - normalX * normalX),
    velocity(x, y, z) {
      const lambda = confocal(x * x, y * y, z * z);
      const p = aa + lambda, q = bb + lambda, r = cc + lambda;
      const nx = x / p, ny = y / q, nz = z / r;
      const across = -2 * strength * a * b * c * nx / (Math.sqrt(p * q * r) * (nx * nx + ny * ny + nz * nz));
      return [1 + strength * alpha(lambda) + across * nx, across * ny, across * nz];
    },
  };
}

/** Carlson's elliptic integral R_D, by duplication until a series finishes it to about 1e-10. */
function carlsonD(x: number, y: number, z: number): number {
  let sum = 0, weight = 1;
  while (true) {
    const mean = (x + y + 3 * z) / 5;
    const dx = 1 - x / mean, dy = 1 - y / mean, dz = 1 - z / mean;
    if (!(Math.max(Math.abs(dx), Math.abs(dy), Math.abs(dz)) > 0.02)) {
      const xy = dx * dy, zz = dz * dz;
      const e2 = xy - 6 * zz, e3 = (3 * xy - 8 * zz) * dz, e4 = 3 * (xy - zz) * zz, e5 = xy * zz * dz;
      const series = 1 - 3 / 14 * e2 + e3 / 6 + 9 / 88 * e2 * e2 - 3 / 22 * e4 - 9 / 52 * e2 * e3 + 3 / 26 * e5;
      return 3 * sum + weight * series / (mean * Math.sqrt(mean));
    }
    const sx = Math.sqrt(x), sy = Math.sqrt(y), sz = Math.sqrt(z);
    const step = sx * sy + sy * sz + sz * sx;
    sum += weight / (sz * (z + step));
    weight /= 4;
    x = (x + step) / 4;
    y = (y + step) / 4;
    z = (z + step) / 4;
  }
}
