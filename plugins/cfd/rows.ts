// Arrays with one row for each point or cell.
import { EddyError, type NdArray } from "../../core/mod.ts";

/** `[rows, width]` in float32. */
export type Rows = NdArray<Float32Array>;

/** Any array as rows; one of a single axis becomes a column. */
export function asRows({ data, shape: [count = 1, ...rest] }: Rows): Rows {
  return { data, shape: [count, rest.reduce((width, length) => width * length, 1)] };
}

/** The rows with these numbers. */
export function pickRows({ data, shape: [, width] }: Rows, rows: Int32Array): Rows {
  const picked = new Float32Array(rows.length * width);
  for (let at = 0; at < rows.length; at++) {
    for (let channel = 0; channel < width; channel++) picked[at * width + channel] = data[rows[at] * width + channel];
  }
  return { data: picked, shape: [rows.length, width] };
}

/** Arrays of equally many rows, side by side. */
export function joinChannels(parts: readonly Rows[]): Rows {
  if (parts.length === 1) return parts[0];
  const [count] = parts[0].shape;
  const total = parts.reduce((sum, { shape }) => sum + shape[1], 0);
  const joined = new Float32Array(count * total);
  let start = 0;
  for (const { data, shape: [, width] } of parts) {
    for (let i = 0; i < data.length; i++) joined[Math.floor(i / width) * total + start + i % width] = data[i];
    start += width;
  }
  return { data: joined, shape: [count, total] };
}

/** Throws if a value is NaN or infinite. `what` names the file and the array. */
export function checkFinite(rows: Rows, what: string): Rows {
  const { data, shape } = rows;
  for (let i = 0; i < data.length; i++) {
    if (Number.isFinite(data[i])) continue;
    const row = Math.floor(i / shape[1]);
    throw new EddyError(`${what} holds ${data[i]} in row ${row} (counted from 0). Mend the sample or leave it out.`);
  }
  return rows;
}
