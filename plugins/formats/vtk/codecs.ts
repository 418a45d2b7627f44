import { inflateSync } from "node:zlib";
import { DEFLATE_RATIO } from "../io/elements.ts";

/** One of VTK's compressors. */
export interface Codec {
  /** A block cannot unpack to more than this many times its length. */
  readonly ratio: number;
  /** Throws on damage, and stops if it finds more than `size` bytes. */
  unpack(block: Uint8Array, size: number): Uint8Array | Promise<Uint8Array>;
}

/** The codecs, by the `compressor` attribute that names them. */
export const CODECS: ReadonlyMap<string, Codec> = new Map([
  ["vtkZLibDataCompressor", { ratio: DEFLATE_RATIO, unpack: unpackZlib }],
  ["vtkLZ4DataCompressor", { ratio: 255, unpack: unpackLz4 }],
  ["vtkLZMADataCompressor", { ratio: 8192, unpack: unpackXz }],
] as [string, Codec][]);

function unpackZlib(block: Uint8Array, size: number): Uint8Array {
  // With room to spare, the output is made in one piece.
  return inflateSync(block, { maxOutputLength: size + 1, chunkSize: size + 64 });
}

/** An LZ4 block: runs of literal bytes, each followed by a copy of earlier output. */
function unpackLz4(block: Uint8Array, size: number): Uint8Array {
  const output = new Uint8Array(size);
  let from = 0, to = 0;
  const extended = (length: number) => {
    for (let more = length === 15; more; more = block[from++] === 255) length += block[from];
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    const literals = extended(token >> 4);
    if (!(from + literals <= block.length && to + literals <= size)) throw new Error("literals out of range");
    for (const end = to + literals; to < end;) output[to++] = block[from++];
    if (from === block.length) break;
    const distance = block[from++] + 256 * block[from++];
    const end = to + 4 + extended(token & 15);
    if (!(distance > 0 && distance <= to && end <= size)) throw new Error("match out of range");
    for (; to < end; to++) output[to] = output[to - distance];
  }
  return output.subarray(0, to);
}

async function unpackXz(block: Uint8Array, size: number): Promise<Uint8Array> {
  const { XzReadableStream } = (await import("xz-decompress")).default;
  const input = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(block),
    pull: (controller) => controller.close(),
  });
  const output = new Uint8Array(size);
  let length = 0;
  for await (const piece of new XzReadableStream(input)) {
    output.set(piece, length);
    length += piece.length;
  }
  return output.subarray(0, length);
}
