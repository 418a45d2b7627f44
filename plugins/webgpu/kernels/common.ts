// What all kernels share. They know nothing of tensors: operands and results are functions that write WGSL, which is
// how views, producers and epilogues get fused into any of them.
import type { Storage } from "../wgsl/binding.ts";
import { Index } from "../wgsl/index.ts";
import { type Kernel, Shader, times } from "../wgsl/shader.ts";

/**
 * `workgroup` stages operands in workgroup memory and spreads sums over many invocations, as GPUs like it. `register`
 * gives each invocation a large tile and avoids barriers, because loads and barriers are what software adapters pay for.
 */
export type Schedule = "workgroup" | "register";

/** Names the element of an operand at a row-major position. */
export type Reader = (shader: Shader, at: Index) => string;

/** Takes the named element of a result at a row-major position. */
export type Writer = (shader: Shader, at: Index, value: string) => void;

/** A new array of floats. */
export function floats(size: number): Storage {
  return { size, type: "f32" };
}

/** Reads a storage as it is. */
export function readerOf(storage: Storage): Reader {
  return (shader, at) => shader.load(storage, at);
}

/** Writes a storage as it is. */
export function writerOf(storage: Storage): Writer {
  return (shader, at, value) => shader.store(storage, at, value);
}

/** The smallest power of two that is `count` or more. */
export function powerOfTwo(count: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(1, count)));
}

/** How many neighbours along an axis of this length one invocation takes at a time. */
export function runLength(length: number): 1 | 4 {
  return length % 4 === 0 ? 4 : 1;
}

/** The condition that `index` lies below `limit`, or none if it always does. */
export function inside(index: Index, limit: number): string[] {
  return index.max < limit ? [] : [`${index} < ${limit}u`];
}

/**
 * `index`, taken to lie below `limit`. Where a tile overhangs, it does not, and the load yields some other value:
 * WebGPU makes that safe, and the kernel must keep it out of its results.
 */
export function within(shader: Shader, index: Index, limit: number): Index {
  if (index.max < limit) return index;
  const run = index.stepsBy(4) ? runLength(limit) : 1;
  const [runs, rest] = index.divide(run);
  return Index.below(limit / run, shader.value(`${runs}`)).times(run).plus(rest);
}

/** Four neighbours from `first` on, as a vec4. `beyond` says what those from `limit` on may hold. */
export function quadOf(
  shader: Shader,
  first: Index,
  limit: number,
  read: (at: Index) => string,
  beyond: "anything" | "zeros" = "anything",
): string {
  const parts = times(4, (i) => {
    const at = first.plus(i);
    if (at.offset >= limit) return "0f";
    const value = read(within(shader, at, limit));
    return beyond === "zeros" && at.max >= limit ? `select(0f, ${value}, ${inside(at, limit)})` : value;
  });
  return shader.value(`vec4f(${parts.join(", ")})`);
}

/** Hands `write` the components of a vec4 that lie below `limit`, where the first does. */
export function spreadQuad(
  shader: Shader,
  quad: string,
  first: Index,
  limit: number,
  write: (at: Index, value: string) => void,
): void {
  times(Math.min(4, limit - first.offset), (i) => {
    const at = first.plus(i);
    const guard = i === 0 || limit % 4 === 0 ? [] : inside(at, limit);
    shader.when(guard, () => write(within(shader, at, limit), `${quad}.${"xyzw"[i]}`));
  });
}

/**
 * Calls `body` once, in a loop, with variables that hold each row of `rows` in turn; what it assigns ends up in that
 * row. So code is compiled once for a whole tile, while an array with a computed index would leave the registers.
 */
export function rotateThrough(
  shader: Shader,
  rows: readonly (readonly string[])[],
  body: (position: Index, row: readonly string[]) => void,
): void {
  if (rows.length === 1) return body(Index.of(0), rows[0]);
  shader.loop({ to: rows.length }, (position) => {
    body(position, rows[0]);
    const moved = [...rows.slice(1), rows[0].map((name) => shader.snapshot(name))];
    rows.forEach((row, i) => row.forEach((name, j) => shader.line(`${name} = ${moved[i][j]};`)));
  });
}

/** A kernel with one invocation for each of `count` items. */
export function forEachItem(count: number, body: (shader: Shader, item: Index) => void, groupSize = 64): Kernel {
  const size = Math.min(groupSize, count);
  const shader = new Shader(Math.ceil(count / size), size);
  const item = shader.group.times(size).plus(shader.local);
  shader.when(inside(item, count), () => body(shader, Index.below(count, shader.value(`${item}`))));
  return shader.finish();
}

/** A kernel that visits each of `size` positions once. */
export function forEachElement(size: number, visit: (shader: Shader, at: Index) => void): Kernel {
  const run = runLength(size);
  return forEachItem(size / run, (shader, item) => times(run, (i) => visit(shader, item.times(run).plus(i))));
}
