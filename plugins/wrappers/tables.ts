// A row of numbers for each sample, from the config or from a file.
import { extname } from "node:path";
import { ConfigError, EddyError, formatShape, type NdArray, readText, suggest } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { onceHere, type WrapperContext } from "./labels.ts";

/** Where a table comes from, if it is not written in the config. */
export interface TableFile {
  readonly file?: string;
  readonly key?: string;
}

const TEXT = [".txt", ".csv", ".tsv"];

/** `[samples, columns]` in shared memory, from the values of `field` or else from the file. */
export function tableOf(
  context: WrapperContext,
  field: string,
  written: readonly unknown[] | undefined,
  { file, key }: TableFile,
): Promise<NdArray<Float32Array>> {
  return onceHere(context, "table", async () => {
    const problem = (message: string) => new ConfigError(message, [written ? field : "file"]);
    if (key !== undefined && (written || isText(file!))) {
      throw new ConfigError("has no effect without a file of named arrays", ["key"]);
    }
    let table: NdArray<Float32Array>;
    try {
      table = written
        ? toFloats(written, "the list")
        : isText(file!)
        ? await readRows(file!)
        : await readArray(file!, key);
    } catch (error) {
      throw error instanceof EddyError ? problem(error.message) : error;
    }
    const { data, shape } = table, { length } = context.dataset;
    if (shape[0] !== length || shape.length > 2 || shape[1] === 0) {
      throw problem(`expected a row for each of the ${length} samples, found the shape ${formatShape(shape)}`);
    }
    const shared = new Float32Array(new SharedArrayBuffer(data.byteLength));
    shared.set(data);
    return { data: shared, shape: [length, shape[1] ?? 1] };
  });
}

function isText(file: string): boolean {
  return TEXT.includes(extname(file).toLowerCase());
}

async function readArray(file: string, key: string | undefined): Promise<NdArray<Float32Array>> {
  const { asFloat32, readArrays } = await import("../formats/mod.ts");
  const arrays = await readArrays(file, key === undefined ? undefined : [key]), names = Object.keys(arrays);
  if (names.length === 1) return asFloat32(arrays[names[0]]);
  throw new EddyError(`${file} has ${names.length} arrays. Name one with \`key\`. ${suggest("", names)}`);
}

async function readRows(file: string): Promise<NdArray<Float32Array>> {
  const rows = (await readText(file)).split("\n").flatMap((line, at) => {
    const row = line.split(/[\s,;]+/).filter(Boolean).map(Number);
    if (row.some(Number.isNaN)) throw new EddyError(`${file}:${at + 1}: expected only numbers, with no heading`);
    return row.length > 0 ? [row] : [];
  });
  return toFloats(rows, file);
}
