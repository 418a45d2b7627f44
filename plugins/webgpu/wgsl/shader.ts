// Writes one compute shader. Kernels speak of single elements; aligned runs of four become vec4 accesses here.
import { Binding, type Storage } from "./binding.ts";
import { Index } from "./index.ts";
import { functionsFor } from "./math.ts";

/** One dispatch. Equal work on other storages has equal source. */
export interface Kernel {
  /** Its WGSL, where a buffer holds at most `pieceSize` elements. */
  sourceFor(pieceSize: number): string;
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

/** Text that touches a binding, and so is worded last. */
type Wording = (pieceSize: number) => string;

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
  readonly #lines: (string | Wording)[] = [];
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
      return this.#once(`${name} at ${at}`, (pieceSize) => binding.read(`${at}`, pieceSize));
    }
    const [quad, component] = at.divide(4);
    const loaded = this.#once(`${name} quad ${quad}`, (pieceSize) => {
      if (binding.quads) return binding.read(`${quad}`, pieceSize);
      return `vec4(${times(4, (i) => binding.read(`${quad.times(4).plus(i)}`, pieceSize)).join(", ")})`;
    });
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
    const storages = [...this.#bindings.keys()];
    const written = storages.filter((storage) => this.#bindings.get(storage)!.written);
    return { sourceFor: (pieceSize) => this.#source(pieceSize), storages, written, groups: this.groups };
  }

  #source(pieceSize: number): string {
    const body = this.#lines.map((line) => typeof line === "string" ? line : line(pieceSize)).join("\n");
    let count = 0;
    const bindings = [...this.#bindings.values()].flatMap((binding) => binding.declare(pieceSize, () => count++));
    if (this.#takesArgument) bindings.push(`@group(0) @binding(${count}) var<uniform> argument: u32;`);
    if ([...this.#bindings.keys()].some(({ type }) => type === "f16")) bindings.unshift("enable f16;");
    const main = `@compute @workgroup_size(${this.groupSize})
fn main(@builtin(workgroup_id) cell: vec3u, @builtin(num_workgroups) grid: vec3u,
  @builtin(local_invocation_index) local: u32) {
let group = cell.y * grid.x + cell.x;
if (group >= ${this.groups}u) { return; }
${body}
}`;
    return [...bindings, ...this.#shared, ...functionsFor(body), main].join("\n");
  }

  #declare(keyword: string, expression: Wording): string {
    const name = `v${this.#names++}`;
    this.#lines.push((pieceSize) => `${keyword} ${name} = ${expression(pieceSize)};`);
    return name;
  }

  #once(key: string, expression: Wording): string {
    const known = this.#blocks.findLast((block) => block.known.has(key))?.known.get(key);
    if (known) return known;
    const name = this.#declare("let", expression);
    this.#blocks.at(-1)!.known.set(key, name);
    return name;
  }

  #bind(storage: Storage): Binding {
    const binding = this.#bindings.get(storage) ?? new Binding(`data${this.#bindings.size}`, storage);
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
      this.#lines.push((pieceSize) =>
        binding.quads
          ? binding.write(`${run[0].at.divide(4)[0]}`, run.map(({ value }) => value), pieceSize)
          : run.map(({ at, value }) => binding.write(`${at}`, [value], pieceSize)).join("\n")
      );
    }
  }
}
