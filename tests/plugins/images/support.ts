import { Buffer } from "node:buffer";
import sharp from "sharp";
import { openDataset } from "../../../plugins/datasets/mod.ts";
import { configure, memoryLog } from "../../support/build.ts";

/** A dataset of the images plugin, and the lines that it logged. */
export async function open(name, root, fields = {}) {
  const log = memoryLog();
  const dataset = await openDataset(await configure("datasets", { kind: `images.${name}`, root, ...fields }, { log }));
  return { ...dataset, lines: log.lines };
}

/** A sharp image of one colour, `[red, green, blue]` with an optional alpha. */
export function solid([r, g, b, alpha], width = 8, height = 8) {
  return sharp({ create: { width, height, channels: alpha === undefined ? 3 : 4, background: { r, g, b, alpha } } });
}

/** An IDX file of bytes. */
export function idx(shape, values) {
  const header = Buffer.alloc(4 + 4 * shape.length);
  [0x800 + shape.length, ...shape].forEach((word, at) => header.writeUInt32BE(word, 4 * at));
  return Buffer.concat([header, Buffer.from(values)]);
}
