// Takes the metrics of each position to the log, the metrics file and the tracker.
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import {
  type ConfigMap,
  EddyError,
  formatYaml,
  type MetricLog,
  type Metrics,
  type Position,
  replaceFile,
  type Run,
  type Tracker,
} from "../../core/mod.ts";
import { positionName } from "../checkpoints/mod.ts";
import { displayName, MetricsFile, readMetrics, summarize } from "../trackers/mod.ts";

const show = (value: number) => String(Number(value.toPrecision(6)));

/** The metrics of one run. Rank 0 alone writes them. */
export class Journal implements MetricLog {
  current: Record<string, number> = {};
  /** The last value of each metric. */
  readonly latest: Record<string, number> = {};
  readonly #facts: Record<string, number> = {};
  /** The last value of each metric that an evaluation gave. */
  readonly #results: Record<string, number> = {};
  /** The keys of `current` that do not come from before a resume. */
  readonly #logged = new Set<string>();
  #unshown: [string, number][] = [];
  #changed = false;
  #file?: MetricsFile;
  #tracker?: Tracker;

  constructor(private readonly run: Run) {}

  /** Starts writing at `start`. A resumed run passes the folder that it comes from. */
  async open(config: ConfigMap, start: Position, source?: string): Promise<void> {
    const { run } = this;
    if (run.ranks.rank > 0) return;
    const { tracker, debug } = run.setup.config;
    for (const { position, metrics } of source ? await readMetrics(source) : []) {
      if (position.update <= start.update) Object.assign(this.latest, metrics);
      // Callbacks that still owe their turn at this position may read these.
      if (position.update === start.update) this.current = { ...metrics };
    }
    this.#file = await MetricsFile.open(run.folder, start.update);
    await mkdir(join(run.folder, "basetracker"), { recursive: true });
    const { description, settings } = run.backend;
    const about = { display_name: displayName(run), backend: { description, ...settings }, ranks: run.ranks.size };
    await replaceFile(
      join(run.folder, "basetracker", "config.yaml"),
      formatYaml({ ...config, run_id: run.id, run: about }),
    );
    if (!debug) this.#tracker = await tracker?.create({ run, start });
  }

  log(key: string, value: number, { quiet = false } = {}): void {
    if (typeof value !== "number" || ["epoch", "update", "sample"].includes(key)) {
      throw new EddyError(`cannot log "${key}": a metric is a number, and is not called epoch, update or sample`);
    }
    if (this.#logged.has(key) && !Object.is(this.current[key], value)) {
      this.run.setup.log.warn(`${key} is logged twice at one update, with different values. The later one counts.`);
    }
    this.current[key] = this.latest[key] = value;
    this.#logged.add(key);
    this.#changed = true;
    if (!quiet) this.#unshown.push([key, value]);
  }

  summarize(key: string, value: number): void {
    this.#facts[key] = value;
  }

  /** Shows what one callback has logged, on one line. */
  show(position: Position): void {
    const parts = this.#unshown.splice(0).map(([key, value]) => `${key}: ${show(value)}`);
    if (parts.length > 0) this.run.setup.log.info([positionName(position), ...parts].join("  "));
  }

  /** Shows what an evaluation has logged, a metric a line, or leaves that to `showResults`. */
  showEvaluation(position: Position, { later }: { later: boolean }): void {
    for (const [key, value] of this.#unshown.splice(0)) {
      this.#results[key] = value;
      if (!later) this.run.setup.log.info(`${positionName(position)}  ${key}: ${show(value)}`);
    }
  }

  /** Shows the last value of each metric that an evaluation gave. */
  showResults(): void {
    for (const [key, value] of Object.entries(this.#results)) this.run.setup.log.info(`${key}: ${show(value)}`);
  }

  /** Writes the metrics of `position`, if there are new ones. */
  async commit(position: Position): Promise<void> {
    if (!this.#changed || !this.#file) return;
    await this.#file.append({ position, metrics: this.current });
    this.#changed = false;
    await this.#tracker?.record(position, this.current);
  }

  /** Leaves a position behind. */
  advance(): void {
    [this.current, this.#changed] = [{}, false];
    this.#logged.clear();
  }

  /** Waits until the metrics are on the disk. */
  async flush(): Promise<void> {
    await this.#file?.flush();
  }

  async close(): Promise<void> {
    if (!this.#file) return;
    await Promise.all([this.#file.close(), this.#tracker?.close?.(), this.#writeSummary()]);
  }

  async #writeSummary(): Promise<void> {
    const summary: Metrics = { ...this.#facts, ...summarize(await readMetrics(this.run.folder)) };
    await replaceFile(join(this.run.folder, "basetracker", "summary.yaml"), formatYaml(summary));
  }
}
