// Whether a mesh lies where the training data lay. If not, its units or its origin are most likely wrong.
import { EddyError, type NdArray } from "../../core/mod.ts";
import type { Trained } from "./trained.ts";

/** The least and the greatest coordinate along each axis. */
export interface Box {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

// In sizes of the training box: how far outside it a mesh gets a warning and an error, and how small a warning.
const NOTABLE = 0.1;
const HOPELESS = 10;
const TINY = 0.02;
/** Deviations from the mean that stand for a box. */
const DEVIATIONS = 3;

/** The box around positions. */
export function boxOf({ data, shape: [, width] }: NdArray): Box {
  const [low, high] = [Array<number>(width).fill(Infinity), Array<number>(width).fill(-Infinity)];
  for (let at = 0; at < data.length; at++) {
    low[at % width] = Math.min(low[at % width], data[at]);
    high[at % width] = Math.max(high[at % width], data[at]);
  }
  return { low, high };
}

/** A box's longest edge. */
export function sizeOfBox({ low, high }: Box): number {
  return Math.max(...low.map((least, axis) => high[axis] - least));
}

type Figures = Readonly<Partial<Record<"raw_pos_min" | "raw_pos_max" | "mean" | "std", number | number[]>>>;

/** The box that the first normalization of a property was made for. */
function trainedBox({ chainOf, layout }: Trained, property: string, width: number): Box | undefined {
  const stages = layout.processors.filter(({ options }) => Reflect.get(options!, "items")?.includes(property));
  const { raw_pos_min, raw_pos_max, mean, std } = ([...chainOf(property), ...stages][0]?.options ?? {}) as Figures;
  const spread = (figures: number | number[]) =>
    Array.from({ length: width }, (_, axis) => {
      const list = [figures].flat();
      return list[axis] ?? list[0];
    });
  if (raw_pos_min !== undefined) return { low: spread(raw_pos_min), high: spread(raw_pos_max!) };
  if (mean === undefined || std === undefined) return undefined;
  const edge = (sign: number) => spread(mean).map((middle, axis) => middle + sign * DEVIATIONS * spread(std)[axis]);
  return { low: edge(-1), high: edge(1) };
}

function formatBox({ low, high }: Box): string {
  return [low, high].map((corner) => `[${corner.map((x) => Number(x.toPrecision(4))).join(", ")}]`).join(" to ");
}

/** Warns of positions that are unlike those of training, and refuses those that are far off. */
export function checkBounds(trained: Trained, path: string, property: string, positions: NdArray): void {
  const [own, known] = [boxOf(positions), trainedBox(trained, property, positions.shape[1])];
  if (!known) return;
  const beyond = Math.max(
    ...own.low.flatMap((low, axis) => [known.low[axis] - low, own.high[axis] - known.high[axis]]),
  );
  const size = sizeOfBox(known);
  const isTiny = property === "surface_position" && sizeOfBox(own) < TINY * size;
  if (beyond <= NOTABLE * size && !isTiny) return;
  const message = `${path} spans ${formatBox(own)}, but the model was trained within ${formatBox(known)}. ` +
    "Check its units and origin: --scale 0.001 turns millimetres into metres, and --scale 1000 does the reverse.";
  if (beyond > HOPELESS * size) throw new EddyError(message);
  trained.log.warn(message);
}
