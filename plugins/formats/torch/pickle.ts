// Reads a pickle into plain data. Nothing is ever imported or called: a call is kept as a record of what it asked for.
import { Buffer } from "node:buffer";
import { Cursor } from "../io/cursor.ts";
import { viewOf } from "../io/elements.ts";
import { fail, type Source } from "../io/source.ts";

/** A Python class or function, by its full name. */
export class Global {
  constructor(readonly name: string) {}
}

/** A call that Python would make, and what it would then put into the result. */
export class Call {
  state: unknown;
  readonly items = new Map<unknown, unknown>();
  constructor(readonly name: string, readonly args: readonly unknown[]) {}
}

/** The name of the call that stands for a reference to something outside the pickle. */
export const PERSISTENT_ID = "persistent id";

const STOP = ".";
const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

class Machine {
  readonly cursor: Cursor;
  readonly memo = new Map<number, unknown>();
  readonly marked: unknown[][] = [];
  stack: unknown[] = [];

  constructor(source: Source) {
    this.cursor = new Cursor(source);
  }

  damaged(expected: string): never {
    fail(this.cursor.source, `damaged pickle: expected ${expected} at byte ${this.cursor.position}`);
  }

  push(value: unknown): void {
    this.stack.push(value);
  }

  top(): unknown {
    return this.stack.length > 0 ? this.stack.at(-1) : this.damaged("a value");
  }

  pop(count: number): unknown[] {
    return this.stack.length >= count ? this.stack.splice(-count) : this.damaged(`${count} values`);
  }

  popToMark(): unknown[] {
    const values = this.stack;
    this.stack = this.marked.pop() ?? this.damaged("a mark");
    return values;
  }

  take(length: number): Uint8Array {
    return this.cursor.take(length, "a pickled value");
  }

  unsigned(width: number): number {
    return this.take(width).reduceRight((value, byte) => value * 256 + byte, 0);
  }

  /** Bytes led by their length, which is `width` bytes wide. */
  sized(width: number): Uint8Array {
    return this.take(this.unsigned(width));
  }

  call(callee: unknown, args: unknown): void {
    if (!Array.isArray(args)) this.damaged("the arguments of a call");
    const named = callee instanceof Global || callee instanceof Call;
    this.push(new Call(named ? callee.name : this.damaged("something to call"), args));
  }

  append(values: readonly unknown[]): void {
    const list = this.top();
    if (Array.isArray(list)) { for (const value of values) list.push(value); }
    else if (!(list instanceof Call)) this.damaged("a list");
  }

  setItems(pairs: readonly unknown[]): void {
    const target = this.top();
    const items = target instanceof Call ? target.items : target instanceof Map ? target : this.damaged("a dict");
    if (pairs.length % 2 === 1) this.damaged("a value for each key");
    for (let i = 0; i < pairs.length; i += 2) items.set(pairs[i], pairs[i + 1]);
  }

  recall(key: number): void {
    this.push(this.memo.has(key) ? this.memo.get(key) : this.damaged("the number of an earlier value"));
  }
}

/** A little-endian two's complement integer; a `bigint` only where a number would lose digits. */
function integer(bytes: Uint8Array): number | bigint {
  const value = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).reverse().toString("hex")}`));
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function build(m: Machine): void {
  const [state] = m.pop(1);
  const target = m.top();
  if (target instanceof Call) target.state = state;
  else m.damaged("an object");
}

function stackGlobal(m: Machine): void {
  const parts = m.pop(2);
  m.push(parts.every((part) => typeof part === "string") ? new Global(parts.join(".")) : m.damaged("a name"));
}

/** The operations of protocols 2 to 5, by their codes. Tuples, lists and sets all become arrays. */
const OPERATIONS: Readonly<Record<string, (m: Machine) => unknown>> = {
  "\x80": (m) => m.take(1), // PROTO
  "\x95": (m) => m.take(8), // FRAME
  "(": (m) => m.marked.push(m.stack) && (m.stack = []), // MARK
  "0": (m) => m.pop(1), // POP
  "1": (m) => m.popToMark(), // POP_MARK
  "N": (m) => m.push(null), // NONE
  "\x88": (m) => m.push(true), // NEWTRUE
  "\x89": (m) => m.push(false), // NEWFALSE
  "K": (m) => m.push(m.unsigned(1)), // BININT1
  "M": (m) => m.push(m.unsigned(2)), // BININT2
  "J": (m) => m.push(m.unsigned(4) | 0), // BININT
  "\x8a": (m) => m.push(integer(m.sized(1))), // LONG1
  "G": (m) => m.push(viewOf(m.take(8)).getFloat64(0)), // BINFLOAT
  "\x8c": (m) => m.push(utf8.decode(m.sized(1))), // SHORT_BINUNICODE
  "X": (m) => m.push(utf8.decode(m.sized(4))), // BINUNICODE
  "C": (m) => m.push(m.sized(1).slice()), // SHORT_BINBYTES
  "B": (m) => m.push(m.sized(4).slice()), // BINBYTES
  "\x8e": (m) => m.push(m.sized(8).slice()), // BINBYTES8
  "\x96": (m) => m.push(m.sized(8).slice()), // BYTEARRAY8
  ")": (m) => m.push([]), // EMPTY_TUPLE
  "]": (m) => m.push([]), // EMPTY_LIST
  "\x8f": (m) => m.push([]), // EMPTY_SET
  "}": (m) => m.push(new Map()), // EMPTY_DICT
  "\x85": (m) => m.push(m.pop(1)), // TUPLE1
  "\x86": (m) => m.push(m.pop(2)), // TUPLE2
  "\x87": (m) => m.push(m.pop(3)), // TUPLE3
  "t": (m) => m.push(m.popToMark()), // TUPLE
  "\x91": (m) => m.push(m.popToMark()), // FROZENSET
  "a": (m) => m.append(m.pop(1)), // APPEND
  "e": (m) => m.append(m.popToMark()), // APPENDS
  "\x90": (m) => m.append(m.popToMark()), // ADDITEMS
  "s": (m) => m.setItems(m.pop(2)), // SETITEM
  "u": (m) => m.setItems(m.popToMark()), // SETITEMS
  "q": (m) => m.memo.set(m.unsigned(1), m.top()), // BINPUT
  "r": (m) => m.memo.set(m.unsigned(4), m.top()), // LONG_BINPUT
  "\x94": (m) => m.memo.set(m.memo.size, m.top()), // MEMOIZE
  "h": (m) => m.recall(m.unsigned(1)), // BINGET
  "j": (m) => m.recall(m.unsigned(4)), // LONG_BINGET
  "c": (m) => m.push(new Global(`${m.cursor.line()}.${m.cursor.line()}`)), // GLOBAL
  "\x93": stackGlobal, // STACK_GLOBAL
  "R": (m) => m.call(...m.pop(2) as [unknown, unknown]), // REDUCE
  "\x81": (m) => m.call(...m.pop(2) as [unknown, unknown]), // NEWOBJ
  "\x92": (m) => m.call(...m.pop(3).slice(0, 2) as [unknown, unknown]), // NEWOBJ_EX
  "b": build, // BUILD
  "Q": (m) => m.push(new Call(PERSISTENT_ID, m.pop(1))), // BINPERSID
};

/** The value of a pickle: `null`, booleans, numbers, strings, bytes, arrays, `Map`s, `Global`s and `Call`s. */
export function unpickle(source: Source): unknown {
  const machine = new Machine(source);
  for (let code; (code = String.fromCharCode(machine.unsigned(1))) !== STOP;) {
    if (!Object.hasOwn(OPERATIONS, code)) {
      fail(source, `the pickle operation 0x${code.charCodeAt(0).toString(16)} is not supported, only protocols 2 to 5`);
    }
    OPERATIONS[code](machine);
  }
  return machine.top();
}
