// Picks the best, median and worst sample of an evaluation as its samples go by, in bounded memory.
import { Buffer } from "node:buffer";
import { messageOf, Random, type Ranks, type Training } from "../../core/mod.ts";
import type { ShownSample } from "./content.ts";
import { writeField } from "./notes.ts";

/** Enough to show a shape, and few enough for a page that is sent by mail. */
const MOST_POINTS = 8192;
/** Samples that are held for each field. Among more, the one shown may only be near the median. */
const MOST_HELD = 128;

/** One field of one sample, in physical units, with a row for each point. */
export interface FieldSample {
  /** Fields whose name starts with `surface` are drawn as a surface, others as points. */
  readonly field: string;
  /** Names the sample, best by its file. */
  readonly name: string;
  /** The relative L2 error, by which samples are ranked. */
  readonly error: number;
  /** The number of rows. */
  readonly points: number;
  /** Up to three coordinates in each row. */
  readonly positions: ArrayLike<number>;
  /** Rows of one value, or of a vector's components. */
  readonly truth: ArrayLike<number>;
  /** Shaped like `truth`. */
  readonly prediction: ArrayLike<number>;
  /** 0 for each row that is only padding. */
  readonly mask?: ArrayLike<number>;
}

/** Collects the samples of one evaluation for the 3D view of the report. */
export interface Gallery {
  /** Looks at a sample, and copies what it may need of it. */
  add(sample: FieldSample): void;
  /** Leaves the chosen samples in the run's folder. A failure is only a warning. All ranks must call it. */
  save(): Promise<void>;
}

type Arrays = Record<"positions" | "truth" | "prediction" | "error", Float32Array>;

interface Ranked {
  readonly error: number;
  held?: Pick<ShownSample, "name" | "points" | "isVector"> & { readonly arrays: Arrays };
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

/** The places of the samples that are still held, those nearest to the median first. */
function heldByNearness(ranking: readonly { readonly held?: unknown }[]): number[] {
  const middle = Math.floor(ranking.length / 2);
  return [...ranking.keys()].filter((place) => ranking[place].held)
    .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
}

/** The best, median and worst of the samples that all ranks have seen. Only those three travel with their arrays. */
async function choose(ranks: Ranks, own: readonly Ranked[]) {
  const lists = await ranks.gather(own.map(({ error, held }) => ({ error, held: held !== undefined })));
  const ranking = lists.flatMap((list, owner) => list.map((sample, at) => ({ ...sample, owner, at })))
    .sort((a, b) => a.error - b.error || 0);
  const places = [0, heldByNearness(ranking)[0], ranking.length - 1];
  const offers = await ranks.gather(places.map((place) => {
    if (ranking[place].owner !== ranks.rank) return null;
    const { arrays, ...about } = own[ranking[place].at].held!;
    const encoded = Object.entries(arrays).map(([key, { buffer }]) => [key, Buffer.from(buffer).toString("base64")]);
    return { ...about, rank: place, ...Object.fromEntries(encoded) } as ShownSample;
  }));
  const [best, median, worst] = places.map((place, role) => offers[ranking[place].owner][role]!);
  return { errors: ranking.map(({ error }) => Number(error.toPrecision(6))), samples: { best, median, worst } };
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
      if (ranking.length <= MOST_HELD) return;
      delete ranking[heldByNearness(ranking).findLast((place) => place > 0 && place < ranking.length - 1)!].held;
    },
    async save() {
      for (const field of new Set((await run.ranks.gather([...rankings.keys()])).flat())) {
        const chosen = await choose(run.ranks, rankings.get(field) ?? []);
        if (run.ranks.rank > 0) continue;
        await writeField(run.folder, { dataset, field, weights, update: position.update, ...chosen })
          .catch((error) => run.setup.log.warn(`The report is not up to date: ${messageOf(error)}`));
      }
    },
  };
}
