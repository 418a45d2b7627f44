// Replaces interpolations by their values. A path is followed one key at a time and only as far as needed, so a map
// may read its own entries through another interpolation without that being a cycle.
import type { KeyPath, Problem } from "../errors.ts";
import { suggest } from "../suggest.ts";
import { FUNCTIONS } from "./functions.ts";
import { checkLimit, checkSize, MOST_SUGGESTIONS } from "./limits.ts";
import { childPlace, copyFor, type Place, placeOf, scalarAt, Unresolvable } from "./places.ts";
import { argumentScalar } from "./scalars.ts";
import { type Interpolation, parseTemplate, type Template } from "./template.ts";
import { childrenOf, type DataNode, isMissing, mapChildren, type Node, type PendingNode } from "./tree.ts";
import { splitPath, toPlain } from "./tree.ts";

/** A config without interpolations. */
export interface Resolved {
  readonly root: Node;
  readonly interpolated: readonly KeyPath[];
  /** One for each path that has no value. Those with one cause share its origin and message; the cause comes first. */
  readonly problems: readonly Problem[];
}

class Resolver {
  readonly interpolated = new Map<string, KeyPath>();
  readonly failures = new Map<Node, Unresolvable>();
  private readonly settled = new Map<Place, Place<DataNode> | Unresolvable>();
  private readonly settling: Place[] = [];
  private readonly expanded = new Map<Place, Node>();
  private readonly expanding = new Set<Place>();
  private nestedReads = 0;
  private values = 0;
  private splicedCharacters = 0;

  constructor(private readonly root: Place) {}

  /** The whole value at `place`, with a null from `failures` wherever there is none. */
  expand(place: Place, reader: Place = place): Node {
    try {
      const target = this.settle(place);
      if (target.node.type === "scalar") return target.node;
      if (this.expanding.has(target)) {
        const holder = target.path.join(".");
        throw new Unresolvable(reader, `this interpolation makes ${holder} contain itself. Write out the value.`);
      }
      return this.expanded.get(target) ?? this.expandChildren(target);
    } catch (error) {
      if (!(error instanceof Unresolvable)) throw error;
      const { node } = scalarAt(error.place, null);
      this.failures.set(node, error);
      return node;
    }
  }

  private expandChildren(place: Place<DataNode>): Node {
    this.expanding.add(place);
    checkLimit("levels of nesting", this.expanding.size, place.node.origin);
    const node = mapChildren(place.node, (_, key) => this.expand(childPlace(place, key)!));
    checkLimit("values", this.values += childrenOf(node).length, node.origin);
    checkSize(node);
    this.expanding.delete(place);
    this.expanded.set(place, node);
    return node;
  }

  /** Where the value of `place` really stands. Its entries may still be pending. */
  private settle(place: Place): Place<DataNode> {
    const { node } = place;
    if (node.type !== "pending") return place as Place<DataNode>;
    if (this.settling.includes(place)) {
      const circle = [...this.settling.slice(this.settling.indexOf(place)), place].map(({ path }) => path.join("."));
      throw new Unresolvable(place, `interpolations form a cycle: ${circle.join(" → ")}. Give one of them a value.`);
    }
    let result = this.settled.get(place);
    if (!result) {
      this.settling.push(place);
      checkLimit("interpolations in a chain", this.settling.length, node.origin);
      try {
        result = this.settlePending(node, place);
      } catch (error) {
        if (!(error instanceof Unresolvable)) throw error;
        result = error;
      }
      this.settling.pop();
      this.settled.set(place, result);
    }
    if (result instanceof Unresolvable) throw result;
    return result;
  }

  private settlePending(node: PendingNode, place: Place): Place<DataNode> {
    let result: Place<DataNode>;
    try {
      result = "target" in node ? this.settle(this.find(node.target, place)) : this.settleText(node.text, place);
    } catch (error) {
      if (!(error instanceof Unresolvable && node.overwritten)) throw error;
      result = scalarAt(place, null);
    }
    for (const patch of node.patches) result = this.settle(placeOf(patch(copyFor(place.path, result)), place.path));
    return result;
  }

  private settleText(text: string, place: Place): Place<DataNode> {
    const key = place.path.join(".");
    if (isMissing(place.node)) throw new Unresolvable(place, `??? needs a value. Give one, as in ${key}=VALUE.`);
    const template = parseTemplate(text, place.node.origin);
    if (!template) throw new Unresolvable(place, "a ${ is not closed. Add the }, or write \\${ for a literal ${.");
    return this.evaluate(template, place);
  }

  private evaluate(template: Template, place: Place): Place<DataNode> {
    const [first] = template;
    if (template.length === 1 && typeof first !== "string") return this.interpolate(first, place);
    return scalarAt(place, this.splice(template, place));
  }

  private splice(template: Template, place: Place): string {
    return template.map((part) => {
      if (typeof part === "string") return part;
      const text = this.textOf(this.expand(this.interpolate(part, place), place));
      this.splicedCharacters += text.length;
      checkLimit("characters of text", this.splicedCharacters, place.node.origin);
      return text;
    }).join("");
  }

  private textOf(node: Node): string {
    if (this.failures.has(node)) throw this.failures.get(node);
    if (node.type === "scalar") return String(node.value);
    if (node.type === "list") return `[${node.items.map((item) => this.textOf(item)).join(", ")}]`;
    return `{${childrenOf(node).map(([key, child]) => `${key}: ${this.textOf(child)}`).join(", ")}}`;
  }

  private interpolate(interpolation: Interpolation, place: Place): Place<DataNode> {
    checkLimit("interpolations in a chain", ++this.nestedReads, place.node.origin);
    try {
      if ("path" in interpolation) return this.read(this.splice(interpolation.path, place).trim(), place);
      return this.call(interpolation, place);
    } finally {
      this.nestedReads--;
    }
  }

  private call({ name, args }: Exclude<Interpolation, { path: Template }>, place: Place): Place<DataNode> {
    const compute = FUNCTIONS.get(name);
    if (!compute) throw new Unresolvable(place, `there is no function "${name}". ${suggest(name, FUNCTIONS.keys())}`);
    const lazyArgs = args.map(({ text, quoted }) => () => {
      const isBare = !quoted && text.length === 1 && typeof text[0] === "string";
      return isBare ? scalarAt(place, argumentScalar(text[0] as string)) : this.evaluate(text, place);
    });
    return compute(lazyArgs, place);
  }

  private read(written: string, place: Place): Place<DataNode> {
    const dots = written.search(/[^.]|$/);
    const keys = splitPath(written.slice(dots));
    if (!keys) throw new Unresolvable(place, `\${${written}} is no path. Write one such as \${model.hidden_dim}.`);
    if (dots > place.path.length) throw new Unresolvable(place, `\${${written}} leads above the top. Remove a dot.`);
    const start = dots === 0 ? [] : place.path.slice(0, -dots);
    return this.settle(this.find([...start, ...keys], place, written));
  }

  private find(keys: KeyPath, reader: Place, written?: string): Place {
    let place = this.root;
    const path = keys.map((key) => {
      const holder = this.settle(place);
      const child = childPlace(holder, key);
      if (!child) throw new Unresolvable(reader, `\${${written}} leads nowhere: ${this.whyAbsent(holder, key)}`);
      place = child;
      return child.path[child.path.length - 1];
    });
    if (written !== undefined) this.interpolated.set(JSON.stringify(path), path);
    return place;
  }

  private whyAbsent({ node, path }: Place, key: string | number): string {
    const holder = path.join(".") || "the top level";
    if (node.type === "list") return `${holder} is a list of ${node.items.length}, counted from 0.`;
    if (node.type !== "map") return `${holder} is ${JSON.stringify(toPlain(node))}, not a map or a list.`;
    const absent = `${holder} has no key "${key}".`;
    return this.failures.size < MOST_SUGGESTIONS ? `${absent} ${suggest(String(key), node.entries.keys())}` : absent;
  }
}

/** Resolves every interpolation below `tree`. Throws only for a config that grows past a limit. */
export function resolveTree(tree: Node): Resolved {
  const top = placeOf(tree, []);
  const resolver = new Resolver(top);
  const root = resolver.expand(top);
  const causes: Problem[] = [];
  const effects: Problem[] = [];
  const collect = (node: Node, path: KeyPath): void => {
    const failure = resolver.failures.get(node);
    const list = failure?.place.path.join(".") === path.join(".") ? causes : effects;
    if (failure) list.push({ origin: node.origin, path, message: failure.message });
    for (const [key, child] of childrenOf(node)) collect(child, [...path, key]);
  };
  if (resolver.failures.size > 0) collect(root, []);
  return { root, interpolated: [...resolver.interpolated.values()], problems: [...causes, ...effects] };
}
