/**
 * Normalizers: they map a property to the units that a model works in, and back.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { meanStd, shiftAndScale } from "./moments.ts";
import { position } from "./position.ts";

export type { Figures } from "./affine.ts";
export { figures, paired } from "./figures.ts";
export { standardizer } from "./moments.ts";
export { type Bounds, orderedBounds, rescaler } from "./position.ts";

/** The kinds `normalizers.…`. */
const plugin: Plugin = definePlugin({
  name: "normalizers",
  normalizers: { MeanStd: meanStd, Position: position, ShiftAndScale: shiftAndScale },
});

export default plugin;
