// What a run saves, and when.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { EddyError, messageOf, type Saves, type Values, type Variable, variablesBelow } from "../../core/mod.ts";
import {
  checkpointsOf,
  type Contents,
  copyCheckpoint,
  positionName,
  prune,
  safeName,
  variablesOf,
  writeCheckpoint,
} from "../checkpoints/mod.ts";
import type { Session } from "./session.ts";
import type { Steps } from "./steps.ts";

/** The content of a full state's `state.json`. */
export interface SavedState {
  /** The state of each callback that has one, by its id. */
  readonly callbacks: Readonly<Record<string, unknown>>;
  /** Whether an error came between the update and the end of the callbacks that were due after it. */
  readonly owes_callbacks: boolean;
  /** Updates in a row that were discarded. */
  readonly failures: number;
  /** The number of ranks, if there were several. Nothing else in a state depends on it. */
  readonly ranks?: number;
}

/** Writes the checkpoints of one session. On ranks other than 0 it writes nothing. */
export class Saver implements Saves {
  /** Whether a checkpoint could not be written, or was refused. */
  hasFailed = false;
  #asked = false;
  #keep = { update: -1, sets: new Set<string>() };
  #lastTime = performance.now();

  constructor(private readonly session: Session) {}

  /** Whether a callback or the clock asks for the full state. */
  get due(): boolean {
    if (!this.#writes) return false;
    return this.#asked || performance.now() - this.#lastTime >= this.session.options.autosave_every_seconds * 1000;
  }

  state(keep: readonly string[] = []): void {
    this.#asked = true;
    this.keep(keep);
  }

  /** On a rank other than 0: what is to be kept, if a callback has asked for the full state since the last call. */
  handOver(): string[] | undefined {
    if (this.#writes || !this.#asked) return undefined;
    this.#asked = false;
    return [...this.keep([])];
  }

  /** Adds to what the full state of this position keeps for good. */
  keep(sets: readonly string[]): Set<string> {
    const { update } = this.session.position;
    if (this.#keep.update !== update) this.#keep = { update, sets: new Set() };
    for (const set of sets) this.#keep.sets.add(set);
    return this.#keep.sets;
  }

  async weights(name: string, parts?: readonly string[]): Promise<void> {
    if (!this.#writes) return;
    const { model } = this.session.run;
    const paths = parts ? model.parts.filter(({ name }) => parts.includes(name)).map(({ path }) => path) : [""];
    const tensors = await this.#readWeights(variablesBelow(variablesOf(model), paths));
    await this.#write(name, { tags: [], keep: ["all"], tensors });
    // With the full state saved right after, a resume never finds a named checkpoint far ahead of itself.
    this.state();
  }

  async copy(from: string, to: string): Promise<void> {
    if (!this.#writes) return;
    const source = this.#folderOf(from);
    if (!existsSync(source)) return this.session.run.setup.log.warn(`${source} is gone, so ${to} is not saved.`);
    await this.#watch(copyCheckpoint(source, this.#folderOf(to)));
    this.state();
  }

  /** Writes the metrics and all that a resume needs, drops the states that it replaces, and returns its folder. */
  async full(steps: Steps, tags: readonly string[]): Promise<string> {
    await this.session.catchUp();
    const { run, position, hooks, owesCallbacks, metrics } = this.session;
    if (!this.#writes) return this.#folderOf(positionName(position));
    const { slots } = steps.optimization;
    const optimizer = [...slots.waiting, ...await this.#read(slots.variables)].sort(([a], [b]) => a < b ? -1 : 1);
    const tensors = { ...await this.#readWeights([...variablesOf(run.model).values()]), optimizer: new Map(optimizer) };
    const callbacks = hooks.flatMap(({ id, callback }) => callback.state ? [[id, callback.state.save()]] : []);
    const state: SavedState = {
      callbacks: Object.fromEntries(callbacks),
      owes_callbacks: owesCallbacks,
      failures: steps.failures,
      ...run.ranks.size > 1 && { ranks: run.ranks.size },
    };
    // A resume does not repeat the updates before its checkpoint, so their metrics must be on the disk first.
    await metrics.commit(position);
    await metrics.flush();
    await this.#write(positionName(position), { tags, keep: [...this.keep([])], tensors, state });
    // Being unable to delete, as Windows is while a file is open elsewhere, is no reason to stop training.
    await prune(run.folder).catch((error) => run.setup.log.warn(`Old checkpoints stay for now: ${messageOf(error)}`));
    [this.#asked, this.#lastTime] = [false, performance.now()];
    return this.#folderOf(positionName(position));
  }

  get #writes(): boolean {
    return this.session.run.ranks.rank === 0;
  }

  #folderOf(name: string): string {
    return join(checkpointsOf(this.session.run.folder), safeName(name));
  }

  /** `variables` as the set `model`, and again for each set of stand-ins. */
  async #readWeights(variables: readonly Variable[]): Promise<Record<string, Values>> {
    const tensors: Record<string, Values> = {};
    for (const [set, standIns] of [["model", undefined] as const, ...this.session.weights]) {
      tensors[set] = await this.#read(new Map(variables.map((own) => [own.name, standIns?.get(own) ?? own])));
    }
    return tensors;
  }

  async #read(variables: ReadonlyMap<string, Variable>): Promise<Values> {
    const data = await this.session.run.backend.read([...variables.values()]);
    return new Map([...variables].map(([name, { shape }], index) => [name, { data: data[index], shape }]));
  }

  async #write(name: string, contents: Omit<Contents, "position" | "config" | "backend">): Promise<void> {
    const { run: { backend: { description, settings }, id, model }, position, config } = this.session;
    // Ruined weights must not push the last sound ones out. A buffer, such as a mask, may well hold an infinity.
    for (const [key, { data }] of contents.tensors.model) {
      if (!model.parameters.has(key) || data.every(Number.isFinite)) continue;
      this.hasFailed = true;
      const fault = `${key} is not finite after update ${position.update}`;
      throw new EddyError(`training diverged: ${fault}, so it is not saved. Lower the learning rate.`);
    }
    const about = { position, config: { ...config, run_id: id }, backend: { description, settings } };
    await this.#watch(writeCheckpoint(this.#folderOf(name), { ...about, ...contents }));
  }

  #watch(writing: Promise<void>): Promise<void> {
    writing.catch(() => this.hasFailed = true);
    return writing;
  }
}
