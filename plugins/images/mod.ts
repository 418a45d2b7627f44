/**
 * Image datasets and their normalizers, and the decoding of image files for datasets of your own.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { folder } from "./folder.ts";
import { mnist } from "./mnist.ts";
import { columnwiseNorm, norm, patchwiseNorm, rangeNorm } from "./normalizers.ts";

export { decodeImage, decodeRegion, type EncodedImage, encodedImage, isEncodedImage, type Region } from "./encoded.ts";

/** The kinds `images.…`. */
const plugin: Plugin = definePlugin({
  name: "images",
  datasets: { Folder: folder, Mnist: mnist },
  normalizers: { ColumnwiseNorm: columnwiseNorm, Norm: norm, PatchwiseNorm: patchwiseNorm, RangeNorm: rangeNorm },
});

export default plugin;
