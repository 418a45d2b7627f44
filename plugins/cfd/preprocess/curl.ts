// The curl of a field on an unstructured mesh, from a least-squares fit of its gradient.
import type { Cells, Mesh } from "../../formats/mod.ts";
import type { Rows } from "../rows.ts";

type Links = Pick<Cells, "offsets" | "connectivity">;

/** Keeps the fit solvable where all neighbours lie in a plane. */
const RIDGE = 1e-9;

/** The cells of each point. */
function cellsOfPoints({ points, cells }: Mesh): Links {
  const offsets = new Int32Array(points.shape[0] + 1);
  for (let corner = 0; corner < cells.connectivity.length; corner++) offsets[cells.connectivity[corner] + 1]++;
  for (let point = 1; point < offsets.length; point++) offsets[point] += offsets[point - 1];
  const [next, connectivity] = [offsets.slice(), new Int32Array(cells.connectivity.length)];
  for (let cell = 0; cell < cells.types.length; cell++) {
    for (let corner = cells.offsets[cell]; corner < cells.offsets[cell + 1]; corner++) {
      connectivity[next[cells.connectivity[corner]]++] = cell;
    }
  }
  return { offsets, connectivity };
}

/** The curl of the gradient G that solves `spread` · G = `change`, both 3 × 3 with a row for each direction. */
function curlOf(spread: Float64Array, change: Float64Array): number[] {
  const entry = (row: number, column: number) => spread[3 * (row % 3) + column % 3];
  const cofactor = (row: number, column: number) =>
    entry(row + 1, column + 1) * entry(row + 2, column + 2) - entry(row + 1, column + 2) * entry(row + 2, column + 1);
  const determinant = spread[0] * cofactor(0, 0) + spread[1] * cofactor(0, 1) + spread[2] * cofactor(0, 2);
  const slope = (along: number, of: number) =>
    (cofactor(along, 0) * change[of] + cofactor(along, 1) * change[3 + of] + cofactor(along, 2) * change[6 + of]) /
    determinant;
  return [slope(1, 2) - slope(2, 1), slope(2, 0) - slope(0, 2), slope(0, 1) - slope(1, 0)];
}

/**
 * The curl of `field` at the chosen `rows`; exact for a linear field. A cell's neighbours share a point with it, and a
 * point's share a cell. Each counts by the inverse square of its distance, once for each thing shared.
 */
export function curl(mesh: Mesh, association: "point" | "cell", positions: Rows, field: Rows, rows: Int32Array): Rows {
  const inverse = cellsOfPoints(mesh);
  const [there, back] = association === "cell" ? [mesh.cells, inverse] : [inverse, mesh.cells];
  const [x, u] = [positions.data, field.data];
  const [spread, change] = [new Float64Array(9), new Float64Array(9)];
  function addNeighbour(own: number, other: number): void {
    const squared = (x[other] - x[own]) ** 2 + (x[other + 1] - x[own + 1]) ** 2 + (x[other + 2] - x[own + 2]) ** 2;
    if (squared === 0) return;
    for (let row = 0; row < 3; row++) {
      const weight = (x[other + row] - x[own + row]) / squared;
      for (let column = 0; column < 3; column++) {
        spread[3 * row + column] += weight * (x[other + column] - x[own + column]);
        change[3 * row + column] += weight * (u[other + column] - u[own + column]);
      }
    }
  }
  const data = new Float32Array(3 * rows.length);
  rows.forEach((row, at) => {
    spread.set([RIDGE, 0, 0, 0, RIDGE, 0, 0, 0, RIDGE]);
    change.fill(0);
    for (let link = there.offsets[row]; link < there.offsets[row + 1]; link++) {
      const shared = there.connectivity[link];
      for (let i = back.offsets[shared]; i < back.offsets[shared + 1]; i++) {
        addNeighbour(3 * row, 3 * back.connectivity[i]);
      }
    }
    data.set(curlOf(spread, change), 3 * at);
  });
  return { data, shape: [rows.length, 3] };
}
