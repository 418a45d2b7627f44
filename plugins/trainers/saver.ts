// What a run saves, and when.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { EddyError, type Saves, type Values, type Variable } from "../../core/mod.ts";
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
import type { Slots } from "./slots.ts";

/** The content of a full state's `state.json`. */
export interface SavedState {
  /** The state of each callback that has one, by its id. */
  readonly callbacks: Readonly<Record<string, unknown>>;
  /** Ids of the callbacks that were due and, because of an error, did not finish their turn. */
  readonly owing: readonly string[];
  /** Updates in a row that were discarded. */
  readonly failures: number;
}

/** Writes the checkpoints of one session. */
export class Saver implements Saves {
  #asked = false;
  #keep = { update: -1, sets: new Set<string>() };
  #lastTime = performance.now();

  constructor(private readonly session: Session) {}

  /** Whether a callback or the clock asks for the full state. */
  get due(): boolean {
    return this.#asked || performance.now() - this.#lastTime >= this.session.options.autosave_every_seconds * 1000;
  }

  state(keep: readonly string[] = []): void {
    this.#asked = true;
    this.keep(keep);
  }

  /** Adds to what the full state of this position keeps for good. */
  keep(sets: readonly string[]): Set<string> {
    const { update } = this.session.position;
    if (this.#keep.update !== update) this.#keep = { update, sets: new Set() };
    for (const set of sets) this.#keep.sets.add(set);
    return this.#keep.sets;
  }

  async weights(name: string, parts?: readonly string[]): Promise<void> {
    const { model } = this.session.run;
    const paths = parts ? model.parts.filter(({ name }) => parts.includes(name)).map(({ path }) => path) : [""];
    const chosen = [...variablesOf(model)].filter(([name]) =>
      paths.some((path) => !path || name.startsWith(`${path}.`))
    );
    await this.#write(name, { tags: [], keep: ["all"], tensors: { model: await this.#read(new Map(chosen)) } });
    // With the full state saved right after, a resume never finds a named checkpoint far ahead of itself.
    this.state();
  }

  async copy(from: string, to: string): Promise<void> {
    const source = this.#folderOf(from);
    if (!existsSync(source)) return this.session.run.setup.log.warn(`${source} is gone, so ${to} is not saved.`);
    await copyCheckpoint(source, this.#folderOf(to));
    this.state();
  }

  /** Saves all that a resume needs, drops the states that it replaces, and returns its folder. */
  async full(slots: Slots, failures: number, tags: readonly string[]): Promise<string> {
    const { run, position, hooks, owing, weights, metrics } = this.session;
    const variables = variablesOf(run.model);
    const optimizer = [...slots.waiting, ...await this.#read(slots.variables)].sort(([a], [b]) => a < b ? -1 : 1);
    const tensors: Record<string, Values> = { model: await this.#read(variables), optimizer: new Map(optimizer) };
    for (const [set, standIns] of weights) {
      tensors[set] = await this.#read(new Map([...variables].map(([name, own]) => [name, standIns.get(own) ?? own])));
    }
    const callbacks = hooks.flatMap(({ id, callback }) => callback.state ? [[id, callback.state.save()]] : []);
    const state: SavedState = { callbacks: Object.fromEntries(callbacks), owing: owing.map(({ id }) => id), failures };
    await metrics.flush();
    await this.#write(positionName(position), { tags, keep: [...this.keep([])], tensors, state });
    await prune(run.folder);
    [this.#asked, this.#lastTime] = [false, performance.now()];
    return this.#folderOf(positionName(position));
  }

  #folderOf(name: string): string {
    return join(checkpointsOf(this.session.run.folder), safeName(name));
  }

  async #read(variables: ReadonlyMap<string, Variable>): Promise<Values> {
    const data = await this.session.run.backend.read([...variables.values()]);
    return new Map([...variables].map(([name, { shape }], index) => [name, { data: data[index], shape }]));
  }

  async #write(name: string, contents: Omit<Contents, "position" | "config" | "backend">): Promise<void> {
    const { run: { backend: { description, settings }, id }, position, config } = this.session;
    for (const [key, { data }] of contents.tensors.model) {
      if (data.every(Number.isFinite)) continue;
      throw new EddyError(
        `${key} is not finite after update ${position.update}, so it is not saved. Lower the learning rate.`,
      );
    }
    const about = { position, config: { ...config, run_id: id }, backend: { description, settings } };
    await writeCheckpoint(this.#folderOf(name), { ...about, ...contents });
  }
}
