// Values that follow from a mesh's cells.
import { asFloat32, type Cells, type Mesh, vertexNormals } from "../../formats/mod.ts";
import type { Rows } from "../rows.ts";

/** VTK's numbers for a triangle, and for all flat cells whose points go round. */
const TRIANGLE = 5;
const POLYGONS = [TRIANGLE, 7, 9];

/** For each cell, the mean of the rows of its points. */
export function meanOverCells({ offsets, connectivity, types }: Cells, { data, shape: [, width] }: Rows): Rows {
  const means = new Float32Array(types.length * width);
  for (let cell = 0; cell < types.length; cell++) {
    const start = offsets[cell], end = offsets[cell + 1];
    for (let channel = 0; channel < width; channel++) {
      let sum = 0;
      for (let corner = start; corner < end; corner++) sum += data[connectivity[corner] * width + channel];
      means[cell * width + channel] = sum / (end - start);
    }
  }
  return { data: means, shape: [types.length, width] };
}

/** For each point, the mean of the rows of its cells; NaN for a point of no cell. */
export function meanOverPoints({ points, cells }: Mesh, { data, shape: [, width] }: Rows): Rows {
  const { offsets, connectivity, types } = cells;
  const counts = new Int32Array(points.shape[0]);
  const sums = new Float64Array(counts.length * width);
  for (let cell = 0; cell < types.length; cell++) {
    for (let corner = offsets[cell]; corner < offsets[cell + 1]; corner++) {
      const point = connectivity[corner];
      counts[point]++;
      for (let channel = 0; channel < width; channel++) sums[point * width + channel] += data[cell * width + channel];
    }
  }
  const means = new Float32Array(sums.length).map((_, i) => sums[i] / counts[Math.floor(i / width)]);
  return { data: means, shape: [counts.length, width] };
}

/** The mean of each cell's points. */
export function cellCentres({ points, cells }: Mesh): Rows {
  return meanOverCells(cells, asFloat32(points));
}

/** The outward unit normal of each polygon, and zeros for other cells. */
export function cellNormals(mesh: Mesh): Rows {
  // Cut into a fan around its centre, a polygon gives that point its own normal, turned outwards like all others.
  const { offsets, connectivity, types } = mesh.cells;
  const [count] = mesh.points.shape;
  const corners = new Int32Array(3 * connectivity.length);
  let fans = 0;
  for (let cell = 0; cell < types.length; cell++) {
    if (!POLYGONS.includes(types[cell])) continue;
    const end = offsets[cell + 1];
    for (
      let corner = offsets[cell], from = connectivity[end - 1];
      corner < end;
      from = connectivity[corner++], fans++
    ) {
      corners[3 * fans] = from;
      corners[3 * fans + 1] = connectivity[corner];
      corners[3 * fans + 2] = count + cell;
    }
  }
  const data = new Float32Array(3 * (count + types.length));
  data.set(asFloat32(mesh.points).data);
  data.set(cellCentres(mesh).data, 3 * count);
  const normals = vertexNormals({
    ...mesh,
    points: { dtype: "float32", data, shape: [count + types.length, 3] },
    cells: {
      offsets: new Int32Array(fans + 1).map((_, at) => 3 * at),
      connectivity: corners.subarray(0, 3 * fans),
      types: new Uint8Array(fans).fill(TRIANGLE),
    },
  });
  return { data: normals.data.slice(3 * count), shape: [types.length, 3] };
}

/** Point normals as ShapeNet-Car has them: each adjoining face counts the same, whatever its area. */
export function evenNormals(mesh: Mesh): Rows {
  const normals = meanOverPoints(mesh, cellNormals(mesh));
  for (let at = 0; at < normals.data.length; at += 3) {
    const normal = normals.data.subarray(at, at + 3);
    const length = Math.hypot(...normal);
    normal.set(normal.map((component) => length > 0 ? component / length : 0));
  }
  return normals;
}
