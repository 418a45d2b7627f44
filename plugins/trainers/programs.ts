import type { Backend, Batch, Graph, Program } from "../../core/mod.ts";

// Padding keeps the shapes of a run few. Data that defeats it costs compile time, but not ever more memory.
const MOST_KEPT = 32;

/** Compiled graphs by key. The one that has gone unused longest makes room. */
export class Programs {
  readonly #kept = new Map<string, { program: Program; notes: unknown }>();

  constructor(private readonly backend: Backend) {}

  /** The program for `key` and the notes that came with its graph. `trace` is called if there is none yet. */
  async get<Notes>(key: string, trace: () => Graph & { notes: Notes }): Promise<{ program: Program; notes: Notes }> {
    let entry = this.#kept.get(key);
    this.#kept.delete(key);
    if (!entry) {
      const [oldest] = this.#kept;
      if (this.#kept.size >= MOST_KEPT && this.#kept.delete(oldest[0])) await oldest[1].program.release();
      const { notes, ...graph } = trace();
      entry = { program: await this.backend.compile(graph), notes };
    }
    this.#kept.set(key, entry);
    return entry as { program: Program; notes: Notes };
  }
}

/** A text that two batches share if one graph serves both. */
export function signature(batch: Batch): string {
  return Object.entries(batch).map(([key, { data, shape }]) =>
    `${key}${data instanceof Int32Array ? "#" : ":"}${shape}`
  ).join(" ");
}
