// Draws a shape without WebGL, which remote desktops and locked-down browsers lack. The three panels show the same
// shape, so it is rasterized once, and each panel only looks up colours.
import { cross, type Surface, type Vector } from "./surface.ts";

/** An orthographic view from `yaw` around the axis `up` and `pitch` above it, in radians. */
export interface Camera {
  yaw: number;
  pitch: number;
  zoom: number;
  up: number;
}

/** Points about the origin, within a distance of 1. */
export interface Shape {
  readonly xyz: Float32Array;
  readonly surface?: Surface;
}

/** What is seen at each pixel: the light, which is 0 where there is nothing, and the value of each field. */
export interface Picture {
  readonly light: Float32Array;
  readonly values: readonly Float32Array[];
}

/** The directions to the right, upwards and towards the viewer. */
export function axesOf({ yaw, pitch, up }: Camera): [Vector, Vector, Vector] {
  const placed = (...parts: Vector) => [0, 1, 2].map((axis) => parts[(axis + 5 - up) % 3]) as unknown as Vector;
  const right = placed(-Math.sin(yaw), Math.cos(yaw), 0);
  const toward = placed(Math.cos(yaw) * Math.cos(pitch), Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch));
  return [right, cross(toward, right), toward];
}

function along(vectors: Float32Array, [x, y, z]: Vector, scale = 1, offset = 0): Float32Array {
  return new Float32Array(vectors.length / 3)
    .map((_, at) => offset + scale * (x * vectors[3 * at] + y * vectors[3 * at + 1] + z * vectors[3 * at + 2]));
}

/** The picture of `shape` with `fields` on it. At a zoom of 1, a length of 1 takes `scale` pixels. */
export function rasterize(
  { xyz, surface }: Shape,
  fields: readonly Float32Array[],
  camera: Camera,
  { width, height, scale }: { width: number; height: number; scale: number },
): Picture {
  const [right, upward, toward] = axesOf(camera);
  const xs = along(xyz, right, scale * camera.zoom, width / 2),
    ys = along(xyz, upward, -scale * camera.zoom, height / 2);
  const zs = along(xyz, toward), depth = new Float32Array(width * height).fill(-Infinity);
  const [light, ...values] = [0, ...fields].map(() => new Float32Array(width * height));
  // Lit from the viewer and only mildly, so that a colour still reads as its value.
  const lights = surface
    ? along(surface.normals, toward).map((facing) => 0.64 + 0.36 * Math.abs(facing))
    : zs.map((z) => 0.88 + 0.12 * z);

  /** Sets a pixel to a mix of three points, unless something nearer is there. */
  function put(pixel: number, a: number, b: number, c: number, u: number, v: number): void {
    const w = 1 - u - v, z = u * zs[a] + v * zs[b] + w * zs[c];
    if (!(z > depth[pixel])) return;
    depth[pixel] = z;
    light[pixel] = u * lights[a] + v * lights[b] + w * lights[c];
    for (let f = 0; f < fields.length; f++) values[f][pixel] = u * fields[f][a] + v * fields[f][b] + w * fields[f][c];
  }

  function triangle(a: number, b: number, c: number): void {
    const ax = xs[a] - xs[c], ay = ys[a] - ys[c], bx = xs[b] - xs[c], by = ys[b] - ys[c], area = ax * by - ay * bx;
    const left = Math.max(0, Math.ceil(Math.min(xs[a], xs[b], xs[c])));
    const end = Math.min(width - 1, Math.max(xs[a], xs[b], xs[c]));
    const bottom = Math.min(height - 1, Math.max(ys[a], ys[b], ys[c]));
    for (let y = Math.max(0, Math.ceil(Math.min(ys[a], ys[b], ys[c]))); y <= bottom; y++) {
      for (let x = left; x <= end; x++) {
        const dx = x - xs[c], dy = y - ys[c], u = (dx * by - dy * bx) / area, v = (ax * dy - ay * dx) / area;
        if (u >= -1e-4 && v >= -1e-4 && u + v <= 1.0001) put(y * width + x, a, b, c, u, v);
      }
    }
  }

  const radius = Math.max(1, scale * Math.sqrt(camera.zoom) * Math.min(0.03, 0.7 / Math.sqrt(zs.length)));
  function disc(at: number): void {
    for (let y = Math.max(0, Math.ceil(ys[at] - radius)); y <= Math.min(height - 1, ys[at] + radius); y++) {
      for (let x = Math.max(0, Math.ceil(xs[at] - radius)); x <= Math.min(width - 1, xs[at] + radius); x++) {
        if ((x - xs[at]) ** 2 + (y - ys[at]) ** 2 <= radius ** 2) put(y * width + x, at, at, at, 1, 0);
      }
    }
  }

  const corners = surface?.triangles ?? [];
  for (let at = 0; at < corners.length; at += 3) triangle(corners[at], corners[at + 1], corners[at + 2]);
  if (corners.length === 0) zs.forEach((_, at) => disc(at));
  return { light, values };
}
