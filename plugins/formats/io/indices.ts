import type { DType, StoredData } from "../stored_array.ts";
import { fail, type Source } from "./source.ts";

/** Copies the indices of a file, which are often 64 bits wide, into 32 bits. */
export function narrowInto(target: Int32Array, dtype: DType, data: StoredData, source: Source, what: string): void {
  const refuse = (at: number) => fail(source, `expected whole numbers below 2^31 in ${what}, found ${data[at]}`);
  if (dtype === "int64" || dtype === "uint64") {
    const halves = new Int32Array(data.buffer, data.byteOffset, 2 * data.length);
    for (let i = 0; i < data.length; i++) {
      if ((target[i] = halves[2 * i]) >> 31 !== halves[2 * i + 1]) refuse(i);
    }
  } else {
    for (let i = 0; i < data.length; i++) if ((target[i] = data[i] as number) !== data[i]) refuse(i);
  }
}
