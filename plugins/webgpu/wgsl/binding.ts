// How a shader reaches a storage. That the storage is in several buffers, or holds halves, shows nowhere else.
/** An array on the device. The object is its identity: a plan decides which buffers hold it. */
export interface Storage {
  readonly size: number;
  /** Kernels read and write `f16` as `f32`. */
  readonly type: "f32" | "f16" | "i32";
}

/** The bytes that hold a storage, in whole vec4s. */
export function bytesOf({ size, type }: Storage): number {
  return 16 * Math.ceil(size / (type === "f16" ? 8 : 4));
}

/** The lengths of the pieces of `size` elements. All but the last have `pieceSize`, a multiple of 4. */
export function pieceSizes(size: number, pieceSize: number): number[] {
  return Array.from({ length: Math.ceil(size / pieceSize) }, (_, i) => Math.min(pieceSize, size - i * pieceSize));
}

/** A storage in one shader. Its WGSL is worded last, when all accesses and the size of a piece are known. */
export class Binding {
  written = false;
  /** Whether all accesses are to whole vec4s. Positions then count those. */
  quads = true;

  constructor(readonly name: string, private readonly storage: Storage) {}

  /** The expression for what is at a position. */
  read(at: string, pieceSize: number): string {
    const stored = this.storage.size > pieceSize ? `${this.name}_get(${at})` : `${this.name}[${at}]`;
    return this.storage.type === "f16" ? `${this.quads ? "vec4f" : "f32"}(${stored})` : stored;
  }

  /** The statement that puts a value, or the four of a vec4, at a position. */
  write(at: string, values: readonly string[], pieceSize: number): string {
    const half = this.storage.type === "f16";
    const parts = values.map((value) => half ? `f16(overflow_as_half(${value}))` : value).join(", ");
    const stored = this.quads ? `${this.#element}(${parts})` : parts;
    return this.storage.size > pieceSize ? `${this.name}_set(${at}, ${stored});` : `${this.name}[${at}] = ${stored};`;
  }

  /** Its variables, one for each piece, at the numbers that `next` gives, and the functions that pick among them. */
  declare(pieceSize: number, next: () => number): string[] {
    const { name } = this;
    const variable = (name: string) =>
      `@group(0) @binding(${next()}) var<storage, ${this.written ? "read_write" : "read"}> ${name}: ` +
      `array<${this.#element}>;`;
    if (this.storage.size <= pieceSize) return [variable(name)];

    const pieces = pieceSizes(this.storage.size, pieceSize).map((_, i) => `${name}_${i}`);
    const length = this.quads ? pieceSize / 4 : pieceSize;
    const placeIn = (i: number) => `${pieces[i]}[at - ${i * length}u]`;
    const below = (i: number) => `at < ${(i + 1) * length}u`;
    // A branch for each load of a tile would take minutes to compile. A load out of bounds is safe, and is discarded.
    const loaded = pieces.map((_, i) => placeIn(i)).reduceRight((later, own, i) =>
      `select(${later}, ${own}, ${below(i)})`
    );
    const stores = pieces.map((_, i) => `if (${below(i)}) { ${placeIn(i)} = value; }`).join(" else ");
    return [
      ...pieces.map(variable),
      `fn ${name}_get(at: u32) -> ${this.#element} { return ${loaded}; }`,
      ...this.written ? [`fn ${name}_set(at: u32, value: ${this.#element}) { ${stores} }`] : [],
    ];
  }

  get #element(): string {
    return this.quads ? `vec4<${this.storage.type}>` : this.storage.type;
  }
}
