/** A typed array for records whose number a file does not announce. */
export class Growing<Data extends Int32Array | Uint8Array | Float32Array | Float64Array> {
  length = 0;
  #data: Data;

  constructor(private readonly Type: new (length: number) => Data, capacity = 1024) {
    this.#data = new Type(capacity);
  }

  push(value: number): void {
    if (this.length === this.#data.length) {
      const larger = new this.Type(2 * this.length + 16);
      larger.set(this.#data);
      this.#data = larger;
    }
    this.#data[this.length++] = value;
  }

  /** The values, without the spare room. */
  finish(): Data {
    return this.length === this.#data.length ? this.#data : this.#data.slice(0, this.length) as Data;
  }
}
