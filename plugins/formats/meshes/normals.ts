import { EddyError, type NdArray } from "../../../core/mod.ts";
import { Growing } from "../io/growing.ts";
import { asFloat32, isBig } from "../stored_array.ts";
import { type Cells, CellType, type Mesh } from "./mesh.ts";
import { type Faces, findPatches, type Patches } from "./patches.ts";

/** The two-dimensional cells of a mesh as polygons, which look outwards. */
export interface OutwardFaces {
  /** Face `i` has the points `connectivity[offsets[i]]` up to, but without, `connectivity[offsets[i + 1]]`. */
  readonly offsets: Int32Array;
  /** The points of all faces, one face after another. */
  readonly connectivity: Int32Array;
  /** The cell of each face. Absent if the faces are the cells. */
  readonly cells?: Int32Array;
  /** Three numbers for each face: its outward normal times its area. */
  readonly areas: Float64Array;
}

/**
 * The faces of a mesh. They look out of each closed surface however they are wound; on an open one they follow the
 * winding of most of its area.
 */
export function outwardFaces(mesh: Mesh): OutwardFaces {
  const faces = facesOf(mesh.cells);
  const stored = mesh.points.data;
  const points = stored instanceof Float64Array
    ? stored
    : new Float64Array(isBig(stored) ? asFloat32(mesh.points).data : stored);
  const patches = findPatches(faces, points.length / 3);
  const areas = areaVectors(faces, points);
  const sides = outerSides(faces, points, areas, patches);
  const { patchOf, reversed } = patches;
  for (let face = 0; face < patchOf.length; face++) {
    const half = (sides[patchOf[face]] < 0) === (reversed[face] === 1) ? 0.5 : -0.5;
    for (let at = 3 * face; at < 3 * face + 3; at++) areas[at] *= half;
  }
  return { offsets: faces.offsets, connectivity: faces.connectivity, cells: faces.cells, areas };
}

/**
 * Unit normals, `[n, 3]`: at each point, the mean of the normals of its `outwardFaces`, weighted by their areas. Cells
 * that are not faces are ignored, and a point without a face gets zeros.
 */
export function vertexNormals(mesh: Mesh): NdArray<Float32Array> {
  const { offsets, connectivity, areas } = outwardFaces(mesh);
  if (offsets.length === 1) throw new EddyError("normals need a surface, but the mesh has no triangles or polygons");
  const sums = new Float64Array(mesh.points.data.length);
  for (let face = 0; face < offsets.length - 1; face++) {
    const x = areas[3 * face], y = areas[3 * face + 1], z = areas[3 * face + 2];
    for (let corner = offsets[face], end = offsets[face + 1]; corner < end; corner++) {
      const at = 3 * connectivity[corner];
      sums[at] += x;
      sums[at + 1] += y;
      sums[at + 2] += z;
    }
  }
  return { data: unitVectors(sums), shape: [sums.length / 3, 3] };
}

function unitVectors(vectors: Float64Array): Float32Array {
  const units = new Float32Array(vectors.length);
  for (let at = 0; at < vectors.length; at += 3) {
    const x = vectors[at], y = vectors[at + 1], z = vectors[at + 2];
    const length = Math.sqrt(x * x + y * y + z * z);
    const scale = length === 0 ? 0 : 1 / length;
    units[at] = x * scale;
    units[at + 1] = y * scale;
    units[at + 2] = z * scale;
  }
  return units;
}

/** Each face's normal times twice its area. */
function areaVectors({ offsets, connectivity }: Faces, points: Float64Array): Float64Array {
  const areas = new Float64Array(3 * (offsets.length - 1));
  for (let face = 0; face < offsets.length - 1; face++) {
    const start = offsets[face], end = offsets[face + 1];
    const a = 3 * connectivity[start], b = 3 * connectivity[start + 1];
    const ax = points[a], ay = points[a + 1], az = points[a + 2];
    let ux = points[b] - ax, uy = points[b + 1] - ay, uz = points[b + 2] - az;
    let x = 0, y = 0, z = 0;
    for (let corner = start + 2; corner < end; corner++) {
      const c = 3 * connectivity[corner];
      const vx = points[c] - ax, vy = points[c + 1] - ay, vz = points[c + 2] - az;
      x += uy * vz - uz * vy;
      y += uz * vx - ux * vz;
      z += ux * vy - uy * vx;
      ux = vx;
      uy = vy;
      uz = vz;
    }
    areas[3 * face] = x;
    areas[3 * face + 1] = y;
    areas[3 * face + 2] = z;
  }
  return areas;
}

/** For each patch a number that is negative if its first face looks the wrong way: its signed volume, or area if open. */
function outerSides(faces: Faces, points: Float64Array, areas: Float64Array, patches: Patches): Float64Array {
  const { offsets, connectivity } = faces;
  const { patchOf, reversed, closed } = patches;
  const sides = new Float64Array(closed.length);
  for (let face = 0; face < patchOf.length; face++) {
    const x = areas[3 * face], y = areas[3 * face + 1], z = areas[3 * face + 2];
    const at = 3 * connectivity[offsets[face]];
    const share = closed[patchOf[face]]
      ? x * points[at] + y * points[at + 1] + z * points[at + 2]
      : Math.sqrt(x * x + y * y + z * z);
    sides[patchOf[face]] += reversed[face] ? -share : share;
  }
  return sides;
}

/** The order in which the outline of a cell visits its points, where that is not simply the order they are listed in. */
const OUTLINES: Readonly<Record<number, readonly number[]>> = {
  [CellType.pixel]: [0, 1, 3, 2],
  [CellType.quadraticTriangle]: [0, 3, 1, 4, 2, 5],
  [CellType.biquadraticTriangle]: [0, 3, 1, 4, 2, 5],
  [CellType.quadraticQuad]: [0, 4, 1, 5, 2, 6, 3, 7],
  [CellType.biquadraticQuad]: [0, 4, 1, 5, 2, 6, 3, 7],
};

function isPolygon({ types, offsets }: Cells, cell: number): boolean {
  const type = types[cell];
  return (type === CellType.triangle || type === CellType.quad || type === CellType.polygon) &&
    offsets[cell + 1] - offsets[cell] >= 3;
}

/** The two-dimensional cells as polygons; a mesh of polygons alone is not copied. */
function facesOf(cells: Cells): Omit<OutwardFaces, "areas"> {
  let plain = 0;
  while (plain < cells.types.length && isPolygon(cells, plain)) plain++;
  if (plain === cells.types.length) return cells;
  const [offsets, connectivity, owners] = [new Growing(Int32Array), new Growing(Int32Array), new Growing(Int32Array)];
  offsets.push(0);
  cells.types.forEach((type, cell) => {
    const add = (corners: Iterable<number>) => {
      for (const point of corners) connectivity.push(point);
      offsets.push(connectivity.length);
      owners.push(cell);
    };
    const points = cells.connectivity.subarray(cells.offsets[cell], cells.offsets[cell + 1]);
    if (isPolygon(cells, cell)) add(points);
    else if (OUTLINES[type]?.length <= points.length) add(OUTLINES[type].map((corner) => points[corner]));
    else if (type === CellType.strip) {
      for (let i = 0; i + 2 < points.length; i++) add([points[i + i % 2], points[i + 1 - i % 2], points[i + 2]]);
    }
  });
  return { offsets: offsets.finish(), connectivity: connectivity.finish(), cells: owners.finish() };
}
