// Index arithmetic that knows its ranges, so that chains of reshapes and permutes cost few divisions or none, and
// so that neighbouring elements can be recognised as one aligned vec4.
import { type Shape, stridesOf } from "../../../core/mod.ts";

/** `factor * (base / divisor % count)`, where the WGSL expression `base` lies below `limit`. */
interface Term {
  readonly base: string;
  readonly limit: number;
  readonly divisor: number;
  readonly count: number;
  readonly factor: number;
}

const isLeading = ({ divisor, count, limit }: Term) => divisor * count >= limit;
const gcd = (a: number, b: number): number => b === 0 ? a : gcd(b, a % b);

/** A whole number that a shader works out: a sum of terms and a fixed offset. As text it is a `u32` expression. */
export class Index {
  private constructor(private readonly terms: readonly Term[], readonly offset: number) {}

  /** A fixed number. */
  static of(offset: number): Index {
    return new Index([], offset);
  }

  /** The `u32` called `base`, which lies below `limit` wherever the result is used. */
  static below(limit: number, base: string): Index {
    return new Index(limit > 1 ? [{ base, limit, divisor: 1, count: limit, factor: 1 }] : [], 0);
  }

  /** The largest value that it can take. */
  get max(): number {
    return this.terms.reduce((sum, { count, factor }) => sum + (count - 1) * factor, this.offset);
  }

  /** Whether its remainder by `length` is known before the shader runs. */
  stepsBy(length: number): boolean {
    return this.terms.every(({ factor }) => factor % length === 0);
  }

  /** this + other */
  plus(other: Index | number): Index {
    if (typeof other === "number") return new Index(this.terms, this.offset + other);
    return new Index(joinDigits([...this.terms, ...other.terms]), this.offset + other.offset);
  }

  /** this · factor */
  times(factor: number): Index {
    if (factor === 0) return Index.of(0);
    return new Index(this.terms.map((term) => ({ ...term, factor: term.factor * factor })), this.offset * factor);
  }

  /** The quotient and the remainder. */
  divide(by: number): [Index, Index] {
    const [high, low]: Term[][] = [[], []];
    for (const term of this.terms) {
      const { divisor, count, factor } = term;
      const cut = by / factor;
      if (factor % by === 0) high.push({ ...term, factor: factor / by });
      else if (Number.isInteger(cut) && count > cut && (count % cut === 0 || isLeading(term))) {
        high.push({ ...term, divisor: divisor * cut, count: Math.ceil(count / cut), factor: 1 });
        low.push({ ...term, count: cut });
      } else low.push(term);
    }
    const [quotient, rest] = [new Index(high, Math.floor(this.offset / by)), new Index(low, this.offset % by)];
    if (rest.max < by) return [quotient, rest];
    // The shader has to divide. A common factor stays outside, because it is what shows alignment.
    const common = low.reduce((found, { factor }) => gcd(found, factor), by);
    const [scaled, fixed] = rest.divide(common);
    const [carry, remainder] = Index.below(scaled.max + 1, `(${scaled})`).divide(by / common);
    return [quotient.plus(carry), remainder.times(common).plus(fixed)];
  }

  toString(): string {
    const parts = this.terms.map((term) => {
      const { base, divisor, count, factor } = term;
      const digit = base + (divisor > 1 ? ` / ${divisor}u` : "") + (isLeading(term) ? "" : ` % ${count}u`);
      return factor > 1 ? `${digit} * ${factor}u` : digit;
    });
    return [...parts, ...(this.offset > 0 || parts.length === 0 ? [`${this.offset}u`] : [])].join(" + ");
  }
}

/** Undoes divisions: `x / n * n + x % n` is `x`. */
function joinDigits(terms: readonly Term[]): Term[] {
  const joined: Term[] = [];
  for (const term of terms.toSorted((a, b) => a.factor - b.factor)) {
    const at = joined.findIndex(({ base, limit, divisor, count, factor }) =>
      base === term.base && limit === term.limit && divisor * count === term.divisor && factor * count === term.factor
    );
    if (at < 0) joined.push(term);
    else {
      const lower = joined[at];
      joined[at] = { ...lower, count: Math.min(lower.count * term.count, Math.ceil(lower.limit / lower.divisor)) };
    }
  }
  return joined;
}

/** The coordinates of a row-major position. */
export function unravel(at: Index, shape: Shape): Index[] {
  const coordinates = shape.map(() => Index.of(0));
  const first = shape.findIndex((length) => length > 1);
  if (first < 0) return coordinates;
  for (let axis = shape.length - 1; axis > first; axis--) [at, coordinates[axis]] = at.divide(shape[axis]);
  return coordinates.with(first, at);
}

/** The row-major position of coordinates. Axes of length 1 ignore theirs, which is how they broadcast. */
export function ravel(coordinates: readonly Index[], shape: Shape): Index {
  return stridesOf(shape).reduce(
    (at, stride, axis) => shape[axis] === 1 ? at : at.plus(coordinates[axis].times(stride)),
    Index.of(0),
  );
}
