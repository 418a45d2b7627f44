// The records of one PLY element, as columns. The layouts that nearly every binary file has get loops of their own.
import type { Cursor } from "../io/cursor.ts";
import { allocate, bytesOf, isCount, swapBytes, viewOf, widthOf } from "../io/elements.ts";
import { Growing } from "../io/growing.ts";
import { quote } from "../io/source.ts";
import { atLineEnd, count, expectNumbers, number, numberInto, unexpected, word } from "../io/text.ts";
import type { DType, StoredArray } from "../stored_array.ts";
import type { Element, Property } from "./ply_header.ts";

/** The single values of an element by name, and its lists of vertex indices. Other lists are dropped. */
export interface Records {
  readonly columns: Map<string, StoredArray>;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
}

const BATCH_BYTES = 2 ** 18;

/** Whether a property lists the corners of a face. */
export function isIndexList({ name, countType }: Property): boolean {
  return countType !== undefined && (name === "vertex_indices" || name === "vertex_index");
}

/** How messages speak of an element. */
export function describe({ name, count }: Element): string {
  return `${count} records of ${quote(name)}`;
}

/** The least number of bytes of a binary record. */
function recordWidth({ properties }: Element): number {
  return properties.reduce((width, { dtype, countType }) => width + widthOf(countType ?? dtype), 0);
}

function emptyColumns({ properties, count }: Element): (StoredArray | undefined)[] {
  return properties.map(({ dtype, countType }) =>
    countType ? undefined : { dtype, shape: [count], data: allocate(dtype, count) }
  );
}

function byName({ properties }: Element, columns: readonly (StoredArray | undefined)[]): Map<string, StoredArray> {
  return new Map(columns.flatMap((column, i) => column ? [[properties[i].name, column]] : []));
}

function toIndex(cursor: Cursor, value: number): number {
  return (value | 0) === value ? value : unexpected(cursor, "a vertex index", String(value));
}

/** Reads an element of a text file. */
export function textRecords(cursor: Cursor, element: Element): Records {
  const { properties } = element;
  const what = describe(element);
  expectNumbers(cursor, element.count * properties.length, what);
  const columns = emptyColumns(element);
  const kept = properties.findIndex(isIndexList);
  const offsets = new Int32Array(kept < 0 ? 1 : element.count + 1);
  const indices = new Growing(Int32Array);
  for (let record = 0; record < element.count; record++) {
    for (let p = 0; p < properties.length; p++) {
      const column = columns[p];
      if (column) numberInto(cursor, column.data, record, what);
      for (let left = column ? 0 : count(cursor, what); left > 0; left--) {
        const value = number(cursor, what);
        if (p === kept) indices.push(toIndex(cursor, value));
      }
    }
    // Otherwise a missing or extra value would shift all that follow.
    if (!atLineEnd(cursor)) {
      unexpected(cursor, `the line to end after a record of ${quote(element.name)}`, word(cursor));
    }
    if (kept >= 0) offsets[record + 1] = indices.length;
  }
  return { columns: byName(element, columns), offsets, indices: indices.finish() };
}

/** Reads an element of a binary file. */
export function binaryRecords(cursor: Cursor, element: Element, littleEndian: boolean): Records {
  cursor.expect(element.count * recordWidth(element), describe(element));
  const triangles = triangleRecords(cursor, element, littleEndian);
  if (triangles) return triangles;
  const columns = emptyColumns(element);
  const lists = columns.includes(undefined)
    ? variableRecords(cursor, element, columns, littleEndian)
    : fixedRecords(cursor, element, columns as StoredArray[]);
  for (const column of columns) if (column && !littleEndian) swapBytes(bytesOf(column.data), widthOf(column.dtype));
  return { columns: byName(element, columns), ...lists };
}

/** Faces that are nothing but a count of 3 and three 32-bit indices; anything else leaves the cursor where it was. */
function triangleRecords(cursor: Cursor, element: Element, littleEndian: boolean): Records | undefined {
  const { count, properties: [list, ...others] } = element;
  const width = 13;
  const fits = others.length === 0 && isIndexList(list) && list.countType === "uint8" && /int32$/.test(list.dtype);
  if (!fits || count * width > cursor.remaining) return undefined;
  const start = cursor.position;
  const offsets = new Int32Array(count + 1);
  const indices = new Int32Array(3 * count);
  for (let face = 0; face < count;) {
    const stop = Math.min(count, face + Math.floor(BATCH_BYTES / width));
    let at = cursor.advance((stop - face) * width, "faces");
    const { view } = cursor;
    for (; face < stop; face++, at += width) {
      if (view.getUint8(at) !== 3) return void cursor.seek(start);
      indices[3 * face] = view.getInt32(at + 1, littleEndian);
      indices[3 * face + 1] = view.getInt32(at + 5, littleEndian);
      indices[3 * face + 2] = view.getInt32(at + 9, littleEndian);
      offsets[face + 1] = 3 * face + 3;
    }
  }
  return { columns: new Map(), offsets, indices };
}

type Lists = Omit<Records, "columns">;

/** Copies the bytes of each property into its column, a batch of records at a time. */
function fixedRecords(cursor: Cursor, element: Element, columns: readonly StoredArray[]): Lists {
  const stride = recordWidth(element);
  const batch = Math.ceil(BATCH_BYTES / stride);
  for (let first = 0; first < element.count; first += batch) {
    const length = Math.min(batch, element.count - first);
    let at = cursor.advance(length * stride, "records");
    for (const { data } of columns) {
      copyColumn(cursor.view, at, stride, data.subarray(first, first + length));
      at += data.BYTES_PER_ELEMENT;
    }
  }
  return { offsets: new Int32Array(1), indices: new Int32Array(0) };
}

function copyColumn(from: DataView, at: number, stride: number, column: StoredArray["data"]): void {
  const [to, width] = [viewOf(column), column.BYTES_PER_ELEMENT];
  const step = Math.min(width, 4);
  for (let part = 0; part < width; part += step) {
    const end = to.byteLength;
    let source = at + part;
    if (step === 4) { for (let i = part; i < end; i += width, source += stride) to.setInt32(i, from.getInt32(source)); }
    else if (step === 2) { for (let i = 0; i < end; i += 2, source += stride) to.setInt16(i, from.getInt16(source)); }
    else for (let i = 0; i < end; i++, source += stride) to.setInt8(i, from.getInt8(source));
  }
}

const GETTERS: Readonly<Partial<Record<DType, (view: DataView, at: number, littleEndian: boolean) => number>>> = {
  int8: (view, at) => view.getInt8(at),
  uint8: (view, at) => view.getUint8(at),
  int16: (view, at, littleEndian) => view.getInt16(at, littleEndian),
  uint16: (view, at, littleEndian) => view.getUint16(at, littleEndian),
  int32: (view, at, littleEndian) => view.getInt32(at, littleEndian),
  uint32: (view, at, littleEndian) => view.getUint32(at, littleEndian),
  int64: (view, at, littleEndian) => Number(view.getBigInt64(at, littleEndian)),
  uint64: (view, at, littleEndian) => Number(view.getBigUint64(at, littleEndian)),
  float32: (view, at, littleEndian) => view.getFloat32(at, littleEndian),
  float64: (view, at, littleEndian) => view.getFloat64(at, littleEndian),
};

function variableRecords(
  cursor: Cursor,
  element: Element,
  columns: readonly (StoredArray | undefined)[],
  littleEndian: boolean,
): Lists {
  const what = describe(element);
  const kept = element.properties.findIndex(isIndexList);
  const offsets = new Int32Array(element.count + 1);
  const indices = new Growing(Int32Array);
  const steps = element.properties.map(({ dtype, countType }, p): (record: number) => void => {
    const width = widthOf(dtype);
    if (!countType) {
      const bytes = bytesOf(columns[p]!.data);
      return (record) => {
        const at = cursor.advance(width, what);
        for (let i = 0; i < width; i++) bytes[record * width + i] = cursor.bytes[at + i];
      };
    }
    const [countWidth, getCount, getIndex] = [widthOf(countType), GETTERS[countType]!, GETTERS[dtype]!];
    return () => {
      const countAt = cursor.advance(countWidth, what);
      const length = getCount(cursor.view, countAt, littleEndian);
      if (!isCount(length)) unexpected(cursor, `the length of a list in ${what}`, String(length));
      const at = cursor.advance(length * width, what);
      if (p !== kept) return;
      for (let i = 0; i < length; i++) {
        indices.push(toIndex(cursor, getIndex(cursor.view, at + i * width, littleEndian)));
      }
    };
  });
  for (let record = 0; record < element.count; record++) {
    for (let p = 0; p < steps.length; p++) steps[p](record);
    offsets[record + 1] = indices.length;
  }
  return { offsets, indices: indices.finish() };
}
