// metrics.jsonl: one flat object a line, with the position and the metrics noted there.
import { existsSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { fileError, type Metrics, type Position, readText, replaceFile } from "../../core/mod.ts";

/** One line of the file. */
export interface MetricsLine {
  /** How far training had come. */
  readonly position: Position;
  /** What was logged there. */
  readonly metrics: Metrics;
}

const fileIn = (folder: string) => join(folder, "metrics.jsonl");
const format = ({ position, metrics }: MetricsLine) => `${JSON.stringify({ ...position, ...metrics })}\n`;

/** The whole lines of a run's file. JSON has no NaN, so one is stored as null. */
export async function readMetrics(folder: string): Promise<MetricsLine[]> {
  if (!existsSync(fileIn(folder))) return [];
  return (await readText(fileIn(folder))).split("\n").flatMap((line) => {
    try {
      const { epoch, update, sample, ...rest } = JSON.parse(line);
      const metrics = Object.fromEntries(Object.entries(rest).map(([key, value]) => [key, value ?? NaN]));
      return [{ position: { epoch, update, sample }, metrics: metrics as Metrics }];
    } catch {
      // A kill or a full disk can cut the last line short.
      return [];
    }
  });
}

/** Appends to a run's file, keeping one line for each update. */
export class MetricsFile {
  #handle?: FileHandle;
  #lastUpdate?: number;

  private constructor(private readonly folder: string) {}

  /** Opens the file and drops what lies beyond `update`, which a resumed run is about to do again. */
  static async open(folder: string, update: number): Promise<MetricsFile> {
    const file = new MetricsFile(folder);
    await file.#keepUpTo(update);
    return file;
  }

  /** Adds a line, in place of an earlier one of the same update. */
  async append(line: MetricsLine): Promise<void> {
    if (line.position.update === this.#lastUpdate) await this.#keepUpTo(line.position.update - 1);
    // Set first, so that a second try after a failure clears away the half of a line.
    this.#lastUpdate = line.position.update;
    await this.#using((handle) => handle.appendFile(format(line)));
  }

  /** Waits until all lines are on the disk. */
  flush(): Promise<void> {
    return this.#using((handle) => handle.sync());
  }

  /** Closes the file. */
  async close(): Promise<void> {
    await this.#handle?.close();
    this.#handle = undefined;
  }

  async #keepUpTo(update: number): Promise<void> {
    await this.close();
    const lines = (await readMetrics(this.folder)).filter(({ position }) => position.update <= update);
    await replaceFile(fileIn(this.folder), lines.map(format).join(""));
    this.#lastUpdate = lines.at(-1)?.position.update;
  }

  async #using(action: (handle: FileHandle) => Promise<void>): Promise<void> {
    try {
      await action(this.#handle ??= await open(fileIn(this.folder), "a"));
    } catch (error) {
      throw fileError("write", fileIn(this.folder), error);
    }
  }
}
