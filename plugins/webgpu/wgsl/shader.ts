// Writes one compute shader. Kernels speak of single elements; aligned runs of four become vec4 accesses here.
import { Index } from "./index.ts";
import { functionsFor } from "./math.ts";

/** An array on the device. The object is its identity: a plan decides which buffer holds it. */
export interface Storage {
  readonly size: number;
  readonly type: "f32" | "i32";
}

/** One dispatch. Equal work on other storages has equal source. */
export interface Kernel {
  readonly source: string;
  /** In the order of their bindings. */
  readonly storages: readonly Storage[];
  /** Those of them that it writes. */
  readonly written: readonly Storage[];
  readonly groups: number;
  /** The value of the uniform that is bound after the storages, if the shader has one. */
  readonly argument?: number;
}

/** llvmpipe ends an invocation's loops, with no error, once they have gone round some 30,000 times in all. */
export const LOOP_LIMIT = 20_000;

/** A counter that runs up to before `to`. */
export interface Range {
  readonly from?: Index;
  readonly to: number | string;
  readonly step?: number;
  /** A bound on the counter, where `to` is not a number. */
  readonly limit?: number;
  /** A bound on the number of rounds, where there is a better one than `limit / step`. */
  readonly rounds?: number;
}

interface Binding {
  readonly name: string;
  written: boolean;
  /** Whether all accesses so far were to whole vec4s. */
  quads: boolean;
}

interface Block {
  readonly known: Map<string, string>;
  readonly stores: { storage: Storage; at: Index; value: string }[];
  /** How often an invocation can enter it. */
  readonly entries: number;
}

/** `[0, 1, …, count - 1].map(make)` */
export function times<Value>(count: number, make: (index: number) => Value): Value[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** The statements of a kernel that `groups` workgroups of `groupSize` invocations run. */
export class Shader {
  /** The number of the workgroup, however the dispatch is folded into two dimensions. */
  readonly group: Index;
  /** The number of the invocation in its workgroup. */
  readonly local: Index;
  // A line that touches a binding is worded last, when the binding's element type is known.
  readonly #lines: (string | (() => string))[] = [];
  readonly #shared: string[] = [];
  readonly #bindings = new Map<Storage, Binding>();
  readonly #blocks: Block[] = [{ known: new Map(), stores: [], entries: 1 }];
  #names = 0;
  #rounds = 0;
  #takesArgument = false;

  constructor(readonly groups: number, readonly groupSize: number) {
    this.group = Index.below(groups, "group");
    this.local = Index.below(groupSize, "local");
  }

  /** Adds a statement. */
  line(statement: string): void {
    this.#lines.push(statement);
  }

  /** Names the value of an expression that reads nothing mutable. The same expression is computed once. */
  value(expression: string): string {
    return this.#once(expression, () => expression);
  }

  /** Names the value that an expression has at this point. */
  snapshot(expression: string): string {
    return this.#declare("let", () => expression);
  }

  /** Declares a variable. */
  variable(initial: string): string {
    return this.#declare("var", () => initial);
  }

  /** Declares an array in workgroup memory. */
  shared(type: "f32" | "vec4f", length: number): string {
    const name = `shared${this.#shared.length}`;
    this.#shared.push(`var<workgroup> ${name}: array<${type}, ${length}>;`);
    return name;
  }

  /** A number below `limit` that each dispatch is given, so that one compiled shader serves several. */
  argument(limit: number): Index {
    this.#takesArgument = true;
    return Index.below(limit, "argument");
  }

  /** Waits for the whole workgroup, and makes its writes to workgroup memory visible. */
  barrier(): void {
    this.line("workgroupBarrier();");
  }

  /** One element of a storage. */
  load(storage: Storage, at: Index): string {
    const binding = this.#bind(storage);
    const { name } = binding;
    if (!at.stepsBy(4)) {
      binding.quads = false;
      return this.value(`${name}[${at}]`);
    }
    const [quad, component] = at.divide(4);
    const parts = () => times(4, (i) => `${name}[${quad.times(4).plus(i)}]`).join(", ");
    const loaded = this.#once(`${name} quad ${quad}`, () => binding.quads ? `${name}[${quad}]` : `vec4(${parts()})`);
    return `${loaded}.${"xyzw"[component.offset]}`;
  }

  /** Writes one element at the end of the current block, hence after all of its loads. */
  store(storage: Storage, at: Index, value: string): void {
    this.#blocks.at(-1)!.stores.push({ storage, at, value });
  }

  /** Runs `body` if all conditions hold. */
  when(conditions: readonly string[], body: () => void): void {
    if (conditions.length === 0) body();
    else this.#block(`if (${conditions.join(" && ")})`, 1, body);
  }

  /** Runs `body` for each value of a counter. */
  loop(range: Range, body: (counter: Index) => void): void {
    const { from = Index.of(0), to, step = 1, limit = Number(to), rounds = Math.ceil(limit / step) } = range;
    const name = `v${this.#names++}`;
    this.#rounds += this.#blocks.at(-1)!.entries * (rounds + 1);
    const end = typeof to === "number" ? `${to}u` : to;
    // `cell.z` is 0, but no compiler knows. That keeps software adapters from spending seconds on unrolling.
    const head = `for (var ${name} = ${from} + cell.z; ${name} < ${end}; ${name} += ${step}u)`;
    this.#block(head, rounds, () => body(Index.below(limit, name)));
  }

  /** The finished kernel. */
  finish(): Kernel {
    if (!(this.#rounds <= LOOP_LIMIT)) throw new RangeError(`a kernel would loop ${this.#rounds} times`);
    this.#flushStores();
    const body = this.#lines.map((line) => typeof line === "string" ? line : line()).join("\n");
    const bindings = [...this.#bindings].map(([{ type }, { name, written, quads }], position) =>
      `@group(0) @binding(${position}) var<storage, ${written ? "read_write" : "read"}> ${name}: ` +
      `array<${quads ? `vec4<${type}>` : type}>;`
    );
    if (this.#takesArgument) bindings.push(`@group(0) @binding(${bindings.length}) var<uniform> argument: u32;`);
    const main = `@compute @workgroup_size(${this.groupSize})
fn main(@builtin(workgroup_id) cell: vec3u, @builtin(num_workgroups) grid: vec3u,
  @builtin(local_invocation_index) local: u32) {
let group = cell.y * grid.x + cell.x;
if (group >= ${this.groups}u) { return; }
${body}
}`;
    const source = [...bindings, ...this.#shared, ...functionsFor(body), main].join("\n");
    const storages = [...this.#bindings.keys()];
    const written = storages.filter((storage) => this.#bindings.get(storage)!.written);
    return { source, storages, written, groups: this.groups };
  }

  #declare(keyword: string, expression: () => string): string {
    const name = `v${this.#names++}`;
    this.#lines.push(() => `${keyword} ${name} = ${expression()};`);
    return name;
  }

  #once(key: string, expression: () => string): string {
    const known = this.#blocks.findLast((block) => block.known.has(key))?.known.get(key);
    if (known) return known;
    const name = this.#declare("let", expression);
    this.#blocks.at(-1)!.known.set(key, name);
    return name;
  }

  #bind(storage: Storage): Binding {
    const binding = this.#bindings.get(storage) ?? { name: `data${this.#bindings.size}`, written: false, quads: true };
    this.#bindings.set(storage, binding);
    return binding;
  }

  #block(head: string, rounds: number, body: () => void): void {
    this.line(`${head} {`);
    this.#blocks.push({ known: new Map(), stores: [], entries: this.#blocks.at(-1)!.entries * rounds });
    body();
    this.#flushStores();
    this.#blocks.pop();
    this.line("}");
  }

  #flushStores(): void {
    const runs = Map.groupBy(this.#blocks.at(-1)!.stores, ({ storage, at }) => {
      return `${this.#bind(storage).name} ${at.stepsBy(4) ? `quad ${at.divide(4)[0]}` : at}`;
    });
    for (const run of runs.values()) {
      const binding = this.#bind(run[0].storage);
      binding.written = true;
      binding.quads &&= run.length === 4;
      run.sort((a, b) => a.at.offset - b.at.offset);
      this.#lines.push(() =>
        binding.quads
          ? `${binding.name}[${run[0].at.divide(4)[0]}] = vec4f(${run.map(({ value }) => value).join(", ")});`
          : run.map(({ at, value }) => `${binding.name}[${at}] = ${value};`).join("\n")
      );
    }
  }
}
