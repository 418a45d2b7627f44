// Elementwise functions in WGSL. Its built-ins promise little: sin and cos only near 0, log only in absolute terms,
// pow only for positive bases, and nothing about NaN. So special values are told by their bits.
import { type BinaryFunction, MIX, type UnaryFunction } from "../../../core/mod.ts";

/** A float32 as a WGSL expression. */
export function float(value: number): string {
  const rounded = Math.fround(value);
  // WGSL has no literal for infinities and NaN, and a call keeps the compiler from rejecting them.
  if (!(Math.abs(rounded) < 3e38)) return `from_bits(${new Uint32Array(Float32Array.of(value).buffer)[0]}u)`;
  return `${Object.is(rounded, -0) ? "-0" : Number(rounded.toPrecision(9))}f`;
}

/** c₀ + x·(c₁ + x·(…)) */
function polynomial(x: string, coefficients: readonly number[]): string {
  return coefficients.map(float).reduceRight((higher, lower) => `${lower} + ${x} * (${higher})`);
}

// A Chebyshev fit of log(erfc(x) / t) + x² in t = 1 / (1 + x/2), good to 1.2e-7 for all x ≥ 0.
// deno-fmt-ignore
const ERFC_FIT = [
  -1.26551223, 1.00002368, 0.37409196, 0.09678418, -0.18628806, 0.27886807, -1.13520398, 1.48851587, -0.82215223,
  0.17087277,
];

// The binary digits of 1/2π, from 32 places before the point.
const TURNS_PER_RADIAN = [0, 0x28be60db, 0x9391054a, 0x7f09d5f4, 0x7d4d3770, 0x36d8a566, 0x4f10e410];
const digitsAt = (word: number) => `vec3u(${TURNS_PER_RADIAN.slice(word, word + 3).map((bits) => `${bits}u`)})`;

// Each comes after those that it calls.
const FUNCTIONS: Readonly<Record<string, string>> = {
  from_bits: `(bits: u32) -> f32 { return bitcast<f32>(bits); }`,
  magnitude_bits: `(x: f32) -> u32 { return bitcast<u32>(x) & 0x7fffffffu; }`,
  is_finite: `(x: f32) -> bool { return magnitude_bits(x) < 0x7f800000u; }`,
  is_nan: `(x: f32) -> bool { return magnitude_bits(x) > 0x7f800000u; }`,
  keep_nan: `(x: f32, result: f32) -> f32 { return select(result, x, is_nan(x)); }`,
  // WGSL may round a value beyond float16 to its largest one, which would hide an overflow from loss scaling.
  overflow_as_half: `(x: f32) -> f32 {
  return select(x, from_bits((bitcast<u32>(x) & 0x80000000u) | 0x7f800000u), abs(x) > 65504f);
}`,
  maximum: `(a: f32, b: f32) -> f32 { return keep_nan(a, keep_nan(b, max(a, b))); }`,
  minimum: `(a: f32, b: f32) -> f32 { return keep_nan(a, keep_nan(b, min(a, b))); }`,
  exponential: `(x: f32) -> f32 { return keep_nan(x, select(exp(x), 0f, x < -87.3)); }`,
  logarithm: `(x: f32) -> f32 {
  let exponent = (bitcast<i32>(x) - 0x3f3504f3) >> 23u;
  let mantissa = bitcast<f32>(bitcast<i32>(x) - (exponent << 23u));
  let s = (mantissa - 1f) / (mantissa + 1f);
  let ss = s * s;
  let result = f32(exponent) * ${float(Math.LN2)} + s * (${polynomial("ss", [2, 2 / 3, 2 / 5, 2 / 7, 2 / 9])});
  let special = select(${float(NaN)}, ${float(-Infinity)}, x == 0f);
  return keep_nan(x, select(special, select(x, result, is_finite(x)), x > 0f));
}`,
  power: `(x: f32, y: f32) -> f32 {
  let whole = floor(y) == y;
  let n = u32(min(abs(y), 16f));
  let x2 = x * x;
  let x4 = x2 * x2;
  let product = select(1f, x, (n & 1u) != 0u) * select(1f, x2, (n & 2u) != 0u) *
    select(1f, x4, (n & 4u) != 0u) * select(1f, x4 * x4, (n & 8u) != 0u);
  let size = exponential(y * logarithm(abs(x)));
  let of_negative = select(${float(NaN)}, select(size, -size, fract(y * 0.5) == 0.5), whole);
  let general = select(size, of_negative, x < 0f && (whole || is_finite(x)));
  return keep_nan(y, select(general, select(product, 1f / product, y < 0f), whole && n < 16u));
}`,
  // The angle is reduced in integers: that is exact at any size, and safe from compilers that reorder float sums.
  shifted_sine: `(x: f32, quarters: u32) -> f32 {
  let bits = magnitude_bits(x);
  let mantissa = (bits & 0x7fffffu) | 0x800000u;
  let place = max(bits >> 23u, 118u) - 118u;
  var digits = ${digitsAt(0)};
  ${[1, 2, 3, 4].map((word) => `digits = select(digits, ${digitsAt(word)}, place >= ${32 * word}u);`).join("\n  ")}
  let window = (digits.xy << vec2u(place & 31u)) | ((digits.yz >> vec2u(1u)) >> vec2u(31u - (place & 31u)));
  let turn = mantissa * window.x + u32(f32(mantissa) * f32(window.y >> 1u) * ${float(2 ** -31)});
  let small = abs(x) < 0.75;
  let nearest = select((turn + 0x20000000u) >> 30u, 0u, small);
  let r = select(f32(bitcast<i32>(turn - (nearest << 30u))) * ${float(2 * Math.PI / 2 ** 32)}, abs(x), small);
  let rr = r * r;
  let sine = r * (${polynomial("rr", [1, -1 / 6, 1 / 120, -1 / 5040, 1 / 362880])});
  let cosine = ${polynomial("rr", [1, -1 / 2, 1 / 24, -1 / 720, 1 / 40320, -1 / 3628800])};
  let quadrant = nearest + quarters;
  let result = select(sine, cosine, (quadrant & 1u) != 0u);
  return select(${float(NaN)}, select(result, -result, (quadrant & 2u) != 0u), is_finite(x));
}`,
  hyperbolic_tangent: `(x: f32) -> f32 {
  let e = exponential(-2f * abs(x));
  let xx = x * x;
  let series = x * (${polynomial("xx", [1, -1 / 3, 2 / 15, -17 / 315, 62 / 2835, -1382 / 155925])});
  return keep_nan(x, select(sign(x) * (1f - e) / (1f + e), series, abs(x) < 0.35));
}`,
  sigmoid: `(x: f32) -> f32 {
  let e = exponential(-abs(x));
  return select(e, 1f, x > 0f) / (1f + e);
}`,
  erfc_of_size: `(x: f32) -> f32 {
  let t = 1f / (1f + 0.5 * abs(x));
  return t * exponential(${polynomial("t", ERFC_FIT)} - x * x);
}`,
  error_function: `(x: f32) -> f32 {
  let xx = x * x;
  let series = ${polynomial("xx", [1, -1 / 3, 1 / 10, -1 / 42, 1 / 216, -1 / 1320, 1 / 9360])};
  return keep_nan(x, select(sign(x) * (1f - erfc_of_size(x)), ${
    float(2 / Math.sqrt(Math.PI))
  } * x * series, xx < 0.25));
}`,
  normal_below: `(x: f32) -> f32 {
  let tail = 0.5 * erfc_of_size(x * ${float(Math.SQRT1_2)});
  return select(tail, 1f - tail, x > 0f);
}`,
  mix32: `(word: u32) -> u32 {
  let a = (word ^ (word >> ${MIX.shifts[0]}u)) * ${MIX.multipliers[0]}u;
  let b = (a ^ (a >> ${MIX.shifts[1]}u)) * ${MIX.multipliers[1]}u;
  return b ^ (b >> ${MIX.shifts[2]}u);
}`,
  draw: `(position: u32, salt: u32, key: i32) -> f32 {
  return f32(mix32(mix32(position + salt) ^ bitcast<u32>(key)) >> 8u) * ${float(2 ** -24)};
}`,
};

/** The definitions of the functions that `code` calls, directly or not. */
export function functionsFor(code: string): string[] {
  const definitions: string[] = [];
  for (const [name, rest] of Object.entries(FUNCTIONS).reverse()) {
    if ([code, ...definitions].some((caller) => caller.includes(`${name}(`))) definitions.unshift(`fn ${name}${rest}`);
  }
  return definitions;
}

/** The expression for each unary function of a named value. */
export const UNARY: Readonly<Record<UnaryFunction, (x: string) => string>> = {
  neg: (x) => `-${x}`,
  abs: (x) => `abs(${x})`,
  sign: (x) => `keep_nan(${x}, sign(${x}))`,
  exp: (x) => `exponential(${x})`,
  log: (x) => `logarithm(${x})`,
  sqrt: (x) => `sqrt(${x})`,
  sin: (x) => `shifted_sine(${x}, select(0u, 2u, ${x} < 0f))`,
  cos: (x) => `shifted_sine(${x}, 1u)`,
  tanh: (x) => `hyperbolic_tangent(${x})`,
  erf: (x) => `error_function(${x})`,
  sigmoid: (x) => `sigmoid(${x})`,
  gelu: (x) => `${x} * normal_below(${x})`,
  geluSlope: (x) => `normal_below(${x}) + ${x} * ${float((2 * Math.PI) ** -0.5)} * exponential(-0.5 * ${x} * ${x})`,
  isFinite: (x) => `f32(is_finite(${x}))`,
};

/** The expression for each binary function of named values. */
export const BINARY: Readonly<Record<BinaryFunction, (a: string, b: string) => string>> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  pow: (a, b) => `power(${a}, ${b})`,
  maximum: (a, b) => `maximum(${a}, ${b})`,
  minimum: (a, b) => `minimum(${a}, ${b})`,
  less: (a, b) => `f32(${a} < ${b})`,
  equal: (a, b) => `f32(${a} == ${b})`,
};
