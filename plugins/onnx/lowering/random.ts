import { MIX, type Shape, sizeOf } from "../../../core/mod.ts";
import type { Builder } from "../format/builder.ts";
import type { Value } from "../format/model.ts";
import { cast } from "./elementwise.ts";

/** A uint32 scalar. */
export function word(b: Builder, value: number): Value {
  return b.constant("uint32", Uint32Array.of(value), []);
}

/** 0, 1, 2, … as uint32, in the given shape. */
export function counters(b: Builder, shape: Shape): Value {
  const range = [0, sizeOf(shape), 1].map((value) => b.constant("int32", Int32Array.of(value), []));
  return b.reshape(cast(b, b.op("Range", range, [sizeOf(shape)]), "uint32"), shape);
}

/** The draws of the `uniform` op from uint32 counters, with the salt already added, and the keys that they meet. */
export function draws(b: Builder, salted: Value, keys: Value): Value {
  const bits = mix(b, b.map("BitwiseXor", [mix(b, salted), keys]));
  return b.map("Mul", [cast(b, shiftRight(b, bits, 8), "float32"), 2 ** -24]);
}

function mix(b: Builder, start: Value): Value {
  return MIX.shifts.reduce((x, shift, round) => {
    const folded = b.map("BitwiseXor", [x, shiftRight(b, x, shift)]);
    return round < MIX.multipliers.length ? b.map("Mul", [folded, word(b, MIX.multipliers[round])]) : folded;
  }, start);
}

function shiftRight(b: Builder, x: Value, bits: number): Value {
  return b.map("BitShift", [x, word(b, bits)], { direction: "RIGHT" });
}
