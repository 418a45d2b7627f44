// Picks the best, median and worst sample of an evaluation as its samples go by, in bounded memory.
import { Buffer } from "node:buffer";
import { messageOf, Random, type Training } from "../../core/mod.ts";
import type { ShownSample } from "./content.ts";
import { writeField } from "./notes.ts";

/** Enough to show a shape, and few enough for a page that is sent by mail. */
const MOST_POINTS = 8192;
/** Samples that are held for each field. Of twice as many, the median is exact whatever their order. */
const MOST_HELD = 128;

/** One field of one sample, in physical units, with a row for each point. */
export interface FieldSample {
  /** Fields whose name starts with `surface` are drawn as a surface, others as points. */
  readonly field: string;
  readonly name: string;
  /** The relative L2 error, by which samples are ranked. */
  readonly error: number;
  readonly points: number;
  readonly positions: ArrayLike<number>;
  readonly truth: ArrayLike<number>;
  readonly prediction: ArrayLike<number>;
  /** 0 for each row that is only padding. */
  readonly mask?: ArrayLike<number>;
}

/** Collects the samples of one evaluation for the 3D view of the report. */
export interface Gallery {
  /** Looks at a sample, and copies what it may need of it. */
  add(sample: FieldSample): void;
  /** Leaves the chosen samples in the run's folder. A failure is only a warning. */
  save(): Promise<void>;
}

type Arrays = Record<"positions" | "truth" | "prediction" | "error", Float32Array>;

interface Ranked {
  readonly error: number;
  held?: { readonly name: string; readonly points: number; readonly isVector: boolean; readonly arrays: Arrays };
}

function hold({ name, points, positions, truth, prediction, mask }: FieldSample): Ranked["held"] {
  const real = Int32Array.from({ length: points }, (_, row) => row).filter((row) => mask?.[row] !== 0);
  const rows = real.length <= MOST_POINTS
    ? real
    : Random.of("report").permutation(real.length, MOST_POINTS).map((at) => real[at]);
  const [axes, width] = [positions.length / points, truth.length / points];
  const scalars = (value: (at: number) => number) =>
    Float32Array.from(rows, (row) => {
      let squares = 0;
      for (let at = row * width; at < (row + 1) * width; at++) squares += value(at) ** 2;
      return width === 1 ? value(row) : Math.sqrt(squares);
    });
  const arrays = {
    positions: new Float32Array(3 * rows.length)
      .map((_, at) => at % 3 < axes ? positions[rows[Math.floor(at / 3)] * axes + at % 3] : 0),
    truth: scalars((at) => truth[at]),
    prediction: scalars((at) => prediction[at]),
    error: scalars((at) => prediction[at] - truth[at]),
  };
  return { name, points: real.length, isVector: width > 1, arrays };
}

/** The ranks of the samples that are still held, those nearest to the median first. */
function heldByNearness(ranking: readonly Ranked[]): number[] {
  const middle = Math.floor(ranking.length / 2);
  return [...ranking.keys()].filter((rank) => ranking[rank].held)
    .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
}

function shown(ranking: readonly Ranked[], rank: number): ShownSample {
  const { name, points, arrays } = ranking[rank].held!;
  const encoded = Object.entries(arrays).map(([key, { buffer }]) => [key, Buffer.from(buffer).toString("base64")]);
  return { name, rank, points, ...Object.fromEntries(encoded) };
}

/** A gallery for one pass over `dataset`, with the model's own weights or the stand-ins called `weights`. */
export function createGallery({ run, position }: Training, dataset: string, weights?: string): Gallery {
  const rankings = new Map<string, Ranked[]>();
  return {
    add(sample) {
      const ranking = rankings.get(sample.field) ?? [];
      rankings.set(sample.field, ranking);
      const error = Number.isNaN(sample.error) ? Infinity : sample.error;
      ranking.splice(ranking.findLastIndex((other) => other.error <= error) + 1, 0, { error, held: hold(sample) });
      const held = heldByNearness(ranking);
      if (held.length > MOST_HELD) delete ranking[held.findLast((rank) => rank > 0 && rank < ranking.length - 1)!].held;
    },
    async save() {
      for (const [field, ranking] of rankings) {
        const [best, median, worst] = [0, heldByNearness(ranking)[0], ranking.length - 1]
          .map((rank) => shown(ranking, rank));
        await writeField(run.folder, {
          dataset,
          field,
          weights,
          update: position.update,
          isVector: ranking[0].held!.isVector,
          isSurface: field.startsWith("surface"),
          errors: ranking.map(({ error }) => Number(error.toPrecision(6))),
          samples: { best, median, worst },
        }).catch((error) => run.setup.log.warn(`${messageOf(error)}. The report will lack its samples.`));
      }
    },
  };
}
