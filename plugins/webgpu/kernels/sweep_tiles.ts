// The tile sizes of attention, apart from the kernels that take them, so that they can be tuned.
import { LOOP_LIMIT } from "../wgsl/shader.ts";
import { powerOfTwo, type Schedule } from "./common.ts";

/** For each of `heads`, `held` rows meet `streamed` rows. All rows are `width` long. */
export interface SweepShape {
  readonly heads: number;
  readonly held: number;
  readonly streamed: number;
  readonly width: number;
}

/** How a sweep is dealt out. */
export interface SweepTiles {
  /** The held rows of one invocation. */
  readonly rows: number;
  /** How many invocations share a row, each with some of its columns, so that any width fits their registers. */
  readonly lanes: number;
  /** How many sets of lanes a workgroup has. */
  readonly teams: number;
  /** Whether streamed rows pass through workgroup memory. */
  readonly staged: boolean;
  /** The streamed rows between two barriers. */
  readonly block: number;
  /** Where few rows are held, the streamed ones are cut into parts that run side by side, each with its own sums. */
  readonly parts: number;
  /** A long part takes several dispatches, each going on from the sums of the one before. */
  readonly turns: number;
}

/** How an adapter does large sweeps best. */
export interface SweepTiling {
  readonly schedule: Schedule;
  /** The most held rows of one invocation. */
  readonly rows: number;
}

// The workgroup memory that every adapter has.
const SHARED_BYTES = 16_384;

/** Tiles that suit the shape. */
export function sweepTiles({ heads, held, streamed, width }: SweepShape, tiling: SweepTiling): SweepTiles {
  const onGpu = tiling.schedule === "workgroup";
  const quads = Math.ceil(width / 4);
  const lanes = Math.min(64, powerOfTwo(quads / (onGpu ? 4 : 16)));
  // More rows need fewer loads but take longer to compile, which only a large sweep repays.
  const large = heads * held * streamed * width >= 2 ** 23;
  const rows = Math.min(held, large ? tiling.rows : 1);
  const teams = Math.min(powerOfTwo(held / rows), Math.max(1, (onGpu ? 128 : 16) / lanes));
  const staged = onGpu && quads <= 256;
  const stagedQuads = staged ? lanes * Math.ceil(quads / lanes) : 0;
  const bytesPerRow = 2 * (16 * stagedQuads + (lanes > 1 ? 4 * rows * teams * lanes : 0));
  const block = bytesPerRow === 0 ? 1 : Math.min(32, streamed, Math.floor(SHARED_BYTES / bytesPerRow));

  const loopsPerBlock = bytesPerRow === 0 ? 1 : 5 + 2 * block + Math.ceil(block * stagedQuads / (teams * lanes));
  const longest = block * Math.floor(0.8 * LOOP_LIMIT / loopsPerBlock);
  const wanted = Math.ceil((onGpu ? 16_384 : 64) / (heads * Math.ceil(held / rows) * lanes));
  // The sums of all parts never take more room than a streamed operand.
  const parts = Math.max(1, Math.min(wanted, Math.floor(streamed / Math.max(held, 256))));
  return { rows, lanes, teams, staged, block, parts, turns: Math.ceil(streamed / parts / longest) };
}
