import { type Backend, constant, type Feeds, input, type Tensor, Variable, where } from "../../core/mod.ts";

/** Updates whose numbers fit on the device between two readings. */
export const CAPACITY = 1024;

/** Numbers of each update, such as its loss, kept on the device so that an update that logs nothing reads nothing. */
export class History {
  readonly #columns = new Map<string, Variable>();
  #rows: (readonly string[])[] = [];

  constructor(private readonly backend: Backend) {}

  /** Updates noted since the last `drain`. */
  get length(): number {
    return this.#rows.length;
  }

  /** The updates of variables by which a graph notes `values` in the next row. */
  trace(values: Readonly<Record<string, Tensor>>): [Variable, Tensor][] {
    const here = constant(Array.from({ length: CAPACITY }, (_, row) => row)).equal(input("$row", []));
    return Object.entries(values).map(([key, value]) => {
      if (!this.#columns.has(key)) this.#columns.set(key, new Variable(`history.${key}`, [CAPACITY]));
      const column = this.#columns.get(key)!;
      return [column, where(here, value, column)];
    });
  }

  /** Reserves the next row for a run that notes `keys`, and gives the input that tells it where. */
  nextRow(keys: readonly string[]): Feeds {
    return { $row: { data: Float32Array.of(this.#rows.push(keys) - 1), shape: [] } };
  }

  /** Reads all rows and starts over. */
  async drain(): Promise<Record<string, number>[]> {
    const rows = this.#rows;
    if (rows.length === 0) return [];
    const data = await this.backend.read([...this.#columns.values()]);
    this.#rows = [];
    const columns = new Map([...this.#columns.keys()].map((key, index) => [key, data[index]]));
    return rows.map((keys, row) => Object.fromEntries(keys.map((key) => [key, columns.get(key)![row]])));
  }
}
