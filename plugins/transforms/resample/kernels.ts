// The inner loops of resampling, in SIMD. All addresses and distances are in bytes of the module's memory.
import { advance, assemble, type Code, doWhile, f32x4, i32, routine, TYPES } from "./wasm.ts";

/** The compiled loops. Each may touch up to 16 bytes past the end of a row. */
export interface Kernels {
  readonly memory: WebAssembly.Memory;
  /** Adds `weight` times the bytes at `source` to the floats from `row` to `end`. */
  addBytes(source: number, weight: number, row: number, end: number): void;
  /** The same for floats at `source`. */
  addFloats(source: number, weight: number, row: number, end: number): void;
  /**
   * Fills the floats from `target` to `end`, and two more planes, each `plane` further, with weighted sums of a row's
   * pixels. `table` holds for each sum the address of its first pixel and then `tapBytes` of weights.
   */
  blendPixels(
    table: number,
    tapBytes: number,
    pixelBytes: number,
    target: number,
    end: number,
    plane: number,
    divisor: number,
    least: number,
    most: number,
  ): void;
}

const { i32: int, f32: float, v128: vector } = TYPES;

function addRow(load: (address: Code) => Code, step: number) {
  return routine({ source: int, weight: float, row: int, end: int }, {}, ({ source, weight, row, end }) => [
    doWhile(
      i32.below(row, end),
      f32x4.store(row, f32x4.add(f32x4.load(row), f32x4.mul(load(source), f32x4.splat(weight)))),
      advance(source, step),
      advance(row, 16),
    ),
  ]);
}

function blendPixels() {
  const places = { table: int, tapBytes: int, pixelBytes: int, target: int, end: int, plane: int };
  return routine(
    { ...places, divisor: float, least: float, most: float },
    { pixel: int, last: int, sum: vector },
    ({ table, tapBytes, pixelBytes, target, end, plane, divisor, least, most, pixel, last, sum }) => [
      doWhile(
        i32.below(target, end),
        pixel.set(i32.load(table)),
        advance(table, 4),
        last.set(i32.add(table, tapBytes)),
        sum.set(f32x4.zero),
        doWhile(
          i32.below(table, last),
          sum.set(f32x4.add(sum, f32x4.mul(f32x4.load(pixel), f32x4.loadSplat(table)))),
          advance(pixel, pixelBytes),
          advance(table, 4),
        ),
        sum.set(f32x4.min(f32x4.max(f32x4.div(sum, f32x4.splat(divisor)), f32x4.splat(least)), f32x4.splat(most))),
        // The first channel goes last, so that it alone remains if `plane` is 0.
        f32x4.storeLane(2, i32.add(i32.add(target, plane), plane), sum),
        f32x4.storeLane(1, i32.add(target, plane), sum),
        f32x4.storeLane(0, target, sum),
        advance(target, 4),
      ),
    ],
  );
}

const PAGE = 65536;
let compiled: Kernels | undefined;

/** This thread's kernels, with at least `bytes` of memory. */
export function kernelsWith(bytes: number): Kernels {
  compiled ??= new WebAssembly.Instance(
    new WebAssembly.Module(
      assemble({ addBytes: addRow(f32x4.loadBytes, 4), addFloats: addRow(f32x4.load, 16), blendPixels: blendPixels() }),
    ),
  ).exports as unknown as Kernels;
  const missing = bytes - compiled.memory.buffer.byteLength;
  if (missing > 0) compiled.memory.grow(Math.ceil(missing / PAGE));
  return compiled;
}
