// Which option each slot of a config tree gets. `tracker=board` and `name=board` look alike: the first is a choice only
// because some defaults list has a slot called `tracker`, which is not known until the lists have been walked.
import { join } from "node:path";
import type { Origin, Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { type GroupEntry, optionsOf } from "./defaults.ts";
import type { Override } from "./override_syntax.ts";
import { findYaml, groupsIn, isFolder, optionsIn } from "./sources.ts";

/** Options, and where they were asked for. */
export interface Choice {
  readonly options: readonly string[];
  readonly origin: Origin;
}

/** The choices for the tree at `root`. The first one made for a slot holds, starting with the command line's. */
export class Choices {
  /** The slots that `+group=option` adds. */
  readonly added: GroupEntry[] = [];
  /** The slots met so far, with the options that they list. */
  readonly slots: Map<string, Choice> = new Map();
  private readonly chosen = new Map<string, Choice>();
  private readonly used = new Set<string>();
  private readonly undecided: [Override, Choice | undefined][] = [];

  constructor(private readonly root: string, overrides: readonly Override[]) {
    for (const override of overrides) {
      const { prefix, key } = override;
      const choice = choiceOf(override);
      if (choice && prefix !== "+") {
        this.chosen.set(key, choice);
        this.undecided.push([override, choice]);
      } else if (choice?.options.length && (this.namesOption(key, choice) || optionsIn(join(root, key), 0).length)) {
        this.added.push({ type: "group", target: key, ...choice });
      } else {
        this.undecided.push([override, undefined]);
      }
    }
  }

  /** Notes an `override` entry. */
  offer(name: string, choice: Choice): void {
    if (!this.chosen.has(name)) this.chosen.set(name, choice);
  }

  /** The choice for a slot that lists the options `listed`. */
  settle(name: string, listed: Choice): Choice {
    this.slots.set(name, listed);
    if (this.chosen.has(name)) this.used.add(name);
    return this.chosen.get(name) ?? listed;
  }

  /** After the walk: the overrides that are about values, and the choices that found no slot. */
  leftOver(): { values: Override[]; unmatched: Problem[] } {
    const values: Override[] = [];
    const unmatched = new Map([...this.chosen].filter(([name]) => !this.used.has(name)));
    for (const [override, choice] of this.undecided) {
      if (choice && (this.used.has(override.key) || this.namesOption(override.key, choice))) continue;
      if (choice) unmatched.delete(override.key);
      values.push(override);
    }
    const problem = ([name, choice]: [string, Choice]) => ({
      origin: choice.origin,
      message: this.noSlot(name, choice),
    });
    return { values, unmatched: [...unmatched].map(problem) };
  }

  /** Whether `key=choice` can only be about a group, even where no slot has that name. */
  private namesOption(key: string, { options }: Choice): boolean {
    return /^[^.]*[/@]/.test(key) ||
      options.some((option) => !option.includes("..") && findYaml(join(this.root, key, option)));
  }

  private noSlot(name: string, { options, origin }: Choice): string {
    if (this.slots.has(name)) {
      return `${name} is listed after this file. Move it up, so that this override comes later.`;
    }
    const [group] = name.split("@");
    const start = `no defaults list has the group ${name}.`;
    const isTyped = origin.line === undefined;
    if (isTyped && options.length > 0 && isFolder(join(this.root, group))) {
      return `${start} To add it, write +${name}=${options.length === 1 ? options[0] : `[${options}]`}.`;
    }
    if (!isTyped && this.slots.has(group)) {
      return `${start} To override ${group}, start this file with "# @package _global_".`;
    }
    const known = new Set([...this.slots.keys(), ...groupsIn(this.root)]);
    return `${start} ${known.has(name) ? 'To add it, drop the word "override".' : suggest(name, known)}`;
  }
}

/** The options that an override would choose if its key were a group. */
function choiceOf({ value, text, origin }: Override): Choice | undefined {
  if (value.type === "list" && value.items.length === 0) return undefined;
  // An option may be called 1e-4 or 1.0, which is not how its number prints.
  const options = value.type === "scalar" && typeof value.value === "number" ? [text] : optionsOf(value);
  return options && { options, origin };
}
