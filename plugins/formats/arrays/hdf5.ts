// HDF5 through h5wasm, whose Node build reads the file by range.
import { resolve } from "node:path";
import { type Metadata, ready } from "h5wasm/node";
import { EddyError, formatShape, messageOf, sizeOf } from "../../../core/mod.ts";
import { decode, DEFLATE_RATIO, isShape, widthOf } from "../io/elements.ts";
import { fail, quote, type Source } from "../io/source.ts";
import type { DType, StoredArray } from "../stored_array.ts";
import { NPY_TYPES } from "./npy.ts";
import type { ArrayFile } from "./read_arrays.ts";

type Library = Awaited<typeof ready>;

/** The filters that the library has built in: gzip, shuffle, Fletcher-32, szip, n-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
/** How much passes through the library's memory at a time. */
const SLAB_BYTES = 2 ** 25;
/** Parts that were never written take no room in a file, so this much is allowed whatever its size. */
const UNWRITTEN_BYTES = 2 ** 28;
/** Each error leaks some of the library's stack, and after about 2,000 it fails on sound files too. */
const MOST_FAILURES = 1000;
let failures = 0;

/** The datasets of an HDF5 file, by their paths without the leading slash. */
export async function openArrays(source: Source): Promise<ArrayFile> {
  if (failures >= MOST_FAILURES) {
    fail(source, `not read, since ${failures} HDF5 files before it were damaged. Remove those and start again.`);
  }
  const h5 = await ready;
  h5.activate_throwing_error_handler();
  const attempt = <T>(what: string, action: () => T): T => {
    try {
      return action();
    } catch (error) {
      if (error instanceof EddyError) throw error;
      failures++;
      // The library lists its whole call stack; the innermost entry has the cause.
      const cause = [...messageOf(error).matchAll(/#\d+: .*?\(\): (.*)/g)].at(-1)?.[1] ?? messageOf(error);
      fail(source, `cut off or damaged: cannot read ${what} (${cause})`);
    }
  };
  const file = attempt("it as HDF5", () => h5.open(resolve(source.name), h5.H5F_ACC_RDONLY, false, -1, -1));
  const close = () => void attempt("it to its end", () => h5.close_file(file));
  try {
    const names = attempt("its groups", () => h5.get_names(file, "/", true))
      .filter((name) => attempt(quote(name), () => h5.get_type(file, name)) === h5.H5G_DATASET);
    const read = (name: string) => attempt(quote(name), () => readDataset(h5, source, file, name));
    return { arrays: new Map(names.map((name) => [name, () => read(name)])), close };
  } catch (error) {
    close();
    throw error;
  }
}

function dtypeOf(h5: Library, { type, size, signed, enum_type: names }: Metadata): DType | undefined {
  const { H5T_INTEGER, H5T_FLOAT, H5T_ENUM } = h5.H5T_class_t;
  // This is how h5py stores booleans.
  if (size === 1 && names?.nmembers === 2 && names.members.FALSE === 0 && names.members.TRUE === 1) return "bool";
  if (type === H5T_FLOAT.value) return NPY_TYPES.get(`f${size}`);
  if (type === H5T_INTEGER.value || type === H5T_ENUM.value) return NPY_TYPES.get(`${signed ? "i" : "u"}${size}`);
}

function readDataset(h5: Library, source: Source, file: bigint, name: string): StoredArray | undefined {
  const metadata = h5.get_dataset_metadata(file, name);
  const { shape, chunks } = metadata;
  if (shape === null || metadata.type === h5.H5T_class_t.H5T_STRING.value) return undefined;
  const dtype = dtypeOf(h5, metadata);
  if (!dtype) {
    const [kind] = Object.entries(h5.H5T_class_t).find(([, entry]) => entry?.value === metadata.type) ?? ["unknown"];
    fail(source, `the type of ${quote(name)} (${kind}, ${metadata.size} bytes) is not supported`);
  }
  const filters = h5.get_dataset_filters(file, name);
  const foreign = filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (foreign) {
    fail(source, `the filter ${quote(foreign.name)} (${foreign.id}) of ${quote(name)} is not supported. Use gzip.`);
  }
  const size = sizeOf(shape) * widthOf(dtype);
  if (!isShape(shape) || size > Math.max(UNWRITTEN_BYTES, source.size * (filters.length > 0 ? DEFLATE_RATIO : 1))) {
    fail(source, `damaged: ${source.size} bytes cannot hold ${quote(name)} (${dtype} ${formatShape(shape)})`);
  }
  const bytes = new Uint8Array(size);
  const [rows = 1, ...rest] = shape;
  const rowBytes = size / rows;
  // Whole chunks, so that none is unpacked twice.
  const chunkRows = chunks?.[0] || 1;
  const step = Math.min(rows, Math.ceil(SLAB_BYTES / rowBytes / chunkRows) * chunkRows);
  for (let row = 0; size > 0 && row < rows; row += step) {
    const count = Math.min(step, rows - row);
    const pointer = count * rowBytes < h5.MAXIMUM_MEMORY ? h5._malloc(count * rowBytes) : 0;
    if (pointer === 0) fail(source, `the rows or chunks of ${quote(name)} are too large: the limit is 2 GiB`);
    try {
      const [counts, offsets, strides] = [[count, ...rest], [row, ...rest.map(() => 0)], shape.map(() => 1)]
        .map((values) => count === rows ? null : values.map(BigInt));
      h5.get_dataset_data(file, name, counts, offsets, strides, BigInt(pointer));
      bytes.set(h5.HEAPU8.subarray(pointer, pointer + count * rowBytes), row * rowBytes);
    } finally {
      h5._free(pointer);
    }
  }
  return { dtype, shape, data: decode(bytes, dtype, true) };
}
