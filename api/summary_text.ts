import { formatShape } from "../core/mod.ts";
import type { FileSummary } from "../plugins/formats/mod.ts";

const CELL_NAMES: Readonly<Record<string, string>> = {
  1: "vertex",
  3: "line",
  4: "polyline",
  5: "triangle",
  6: "strip",
  7: "polygon",
  8: "pixel",
  9: "quad",
  10: "tetrahedron",
  11: "voxel",
  12: "hexahedron",
  13: "wedge",
  14: "pyramid",
  42: "polyhedron",
};

const short = (value: number) => String(Number(value.toPrecision(6)));

function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join("  ").trimEnd());
}

/** What a file holds, for a terminal. */
export function describeFile({ points, merged_points, cells, cell_types = {}, bounds, arrays }: FileSummary): string {
  const types = Object.entries(cell_types).map(([type, count]) => `${count} ${CELL_NAMES[type] ?? `of type ${type}`}`);
  const ranges = bounds && ["x", "y", "z"].map((axis, at) => [axis, ...bounds.slice(2 * at, 2 * at + 2).map(short)]);
  const heading = points === undefined ? [] : [
    `points  ${points}${merged_points === undefined ? "" : ` (${merged_points} distinct)`}`,
    `cells   ${cells}${types.length > 0 ? ` (${types.join(", ")})` : ""}`,
    ...ranges ? [`bounds  ${ranges.map(([axis, min, max]) => `${axis} ${min} to ${max}`).join(", ")}`] : [],
    "",
  ];
  const rows = arrays.filter(({ association }) => association !== "geometry").map((array) => {
    const size = array.shape.reduce((product, length) => product * length, 1);
    return [
      // A name comes from the file, and must not steer the terminal.
      array.name.replace(/\p{Cc}/gu, "?") || "(unnamed)",
      ...points === undefined ? [] : [array.association!],
      array.dtype,
      formatShape(array.shape),
      size > 0 ? short(array.sum / size) : "",
    ];
  });
  const titles = ["array", ...points === undefined ? [] : ["association"], "type", "shape", "mean"];
  return [...heading, ...rows.length > 0 ? table([titles, ...rows]) : ["no arrays"]].join("\n");
}
