import { gunzipSync } from "node:zlib";
import { EddyError, formatShape, messageOf, type NdArray, readBytes, sizeOf } from "../../core/mod.ts";

const MOST_BYTES = 2 ** 30;
const UNSIGNED_BYTES = 0x08;

/** An IDX file of bytes with `rank` axes, gzipped or not, in shared memory. */
export async function readIdx(path: string, rank: number): Promise<NdArray<Uint8Array>> {
  const fail = (problem: string): never => {
    throw new EddyError(`${path}: ${problem}. Download the file again.`);
  };
  let bytes = await readBytes(path);
  // Browsers unpack a download and leave its name, so the content decides.
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    try {
      bytes = gunzipSync(bytes, { maxOutputLength: MOST_BYTES });
    } catch (error) {
      fail(`the gzip data is damaged or holds more than 1 GiB (${messageOf(error)})`);
    }
  }
  const start = 4 + 4 * rank;
  const header = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes.length < start || header.getUint32(0) !== (UNSIGNED_BYTES << 8 | rank)) {
    fail(`this is not an IDX file of bytes with ${rank === 1 ? "1 axis" : `${rank} axes`}`);
  }
  const shape = Array.from({ length: rank }, (_, axis) => header.getUint32(4 + 4 * axis));
  if (sizeOf(shape) !== bytes.length - start) {
    fail(`the shape ${formatShape(shape)} needs ${sizeOf(shape)} bytes, found ${bytes.length - start}`);
  }
  const data = new Uint8Array(new SharedArrayBuffer(sizeOf(shape)));
  data.set(bytes.subarray(start));
  return { data, shape };
}
