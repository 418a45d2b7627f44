// Just enough of WebAssembly's binary format to write small SIMD loops as nested calls.

/** The bytes of some instructions. */
export type Code = readonly number[];

/** The types of parameters and locals. */
export const TYPES = { i32: 0x7f, f32: 0x7d, v128: 0x7b } as const;

/** A parameter or local. As `Code`, it reads its value. */
export type Variable = Code & { set(value: Code): Code };

/** A function without a result. */
export interface Routine {
  readonly parameters: readonly number[];
  readonly locals: readonly number[];
  readonly code: Code;
}

/** LEB128 of a number that is not negative. */
function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [value & 0x7f | 0x80, ...unsigned(value >>> 7)];
}

const counted = (items: readonly Code[]): Code => [...unsigned(items.length), ...items.flat()];
const sized = (bytes: Code): Code => [...unsigned(bytes.length), ...bytes];
const instruction = (...bytes: Code) => (...operands: Code[]): Code => [...operands.flat(), ...bytes];
const simd = (opcode: number, ...immediates: Code) => instruction(0xfd, ...unsigned(opcode), ...immediates);
const UNALIGNED = [0, 0];

/** Instructions on 32-bit integers. A constant must lie in 0..63. */
export const i32 = {
  constant: (value: number): Code => [0x41, value],
  load: instruction(0x28, ...UNALIGNED),
  add: instruction(0x6a),
  below: instruction(0x49),
};

/** Instructions on four floats. */
export const f32x4 = {
  zero: simd(0x0c, ...new Array<number>(16).fill(0))(),
  load: simd(0x00, ...UNALIGNED),
  loadSplat: simd(0x09, ...UNALIGNED),
  /** Four bytes, widened to 16 and to 32 bits and converted. */
  loadBytes: (address: Code): Code => simd(0xfa)(simd(0xa9)(simd(0x02, ...UNALIGNED)(address))),
  store: simd(0x0b, ...UNALIGNED),
  storeLane: (lane: number, address: Code, value: Code): Code => simd(0x5a, ...UNALIGNED, lane)(address, value),
  splat: simd(0x13),
  add: simd(0xe4),
  mul: simd(0xe6),
  div: simd(0xe7),
  min: simd(0xea),
  max: simd(0xeb),
};

/** `variable += amount`, for integers. */
export function advance(variable: Variable, amount: Code | number): Code {
  return variable.set(i32.add(variable, typeof amount === "number" ? i32.constant(amount) : amount));
}

/** `do { body } while (condition)` */
export function doWhile(condition: Code, ...body: Code[]): Code {
  return [0x03, 0x40, ...body.flat(), ...condition, 0x0d, 0, 0x0b];
}

/** A function from its parameters and locals by name and type, and its statements. */
export function routine<Parameter extends string, Local extends string>(
  parameters: Record<Parameter, number>,
  locals: Record<Local, number>,
  body: (variables: Record<Parameter | Local, Variable>) => Code[],
): Routine {
  const variable = (index: number) => Object.assign([0x20, index], { set: instruction(0x21, index) });
  const variables = Object.keys({ ...parameters, ...locals }).map((name, index) => [name, variable(index)]);
  const code = body(Object.fromEntries(variables)).flat();
  return { parameters: Object.values(parameters), locals: Object.values(locals), code };
}

/** A module that exports `routines` under their names, and its `memory`. */
export function assemble(routines: Readonly<Record<string, Routine>>): Uint8Array<ArrayBuffer> {
  const all = Object.values(routines);
  const section = (id: number, items: readonly Code[]) => [id, ...sized(counted(items))];
  const name = (text: string) => sized([...new TextEncoder().encode(text)]);
  const body = ({ locals, code }: Routine) => sized([...counted(locals.map((type) => [1, type])), ...code, 0x0b]);
  const [TYPE, FUNCTION, MEMORY, EXPORT, CODE] = [1, 3, 5, 7, 10];
  return Uint8Array.from([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(TYPE, all.map(({ parameters }) => [0x60, ...sized(parameters), 0])),
    section(FUNCTION, all.map((_, index) => [index])),
    section(MEMORY, [[0, 1]]),
    section(EXPORT, [...Object.keys(routines).map((key, index) => [...name(key), 0, index]), [
      ...name("memory"),
      2,
      0,
    ]]),
    section(CODE, all.map(body)),
  ].flat());
}
