import { EddyError, type Variable } from "../../../core/mod.ts";
import { describe } from "../plan/plan.ts";
import { bytesOf, pieceSizes } from "../wgsl/binding.ts";
import type { Device, Pieces } from "./device.ts";

const bytesFor = (size: number) => bytesOf({ size, type: "f32" });

/** The values of variables on a device. Each is allocated when it is first needed. */
export class Variables {
  readonly #held = new Map<Variable, Pieces>();
  #bytes = 0;

  constructor(private readonly device: Device, private readonly pieceSize: number) {}

  /** The bytes of all variables, once `wanted` are among them. */
  bytesWith(wanted: Iterable<Variable>): number {
    const missing = [...new Set(wanted)].filter((variable) => !this.#held.has(variable));
    return missing.reduce((sum, { size }) => sum + bytesFor(size), this.#bytes);
  }

  /** Where a variable's value is. */
  piecesOf(variable: Variable): Pieces {
    if (!this.#held.has(variable)) this.write(variable, variable.initial());
    return this.#held.get(variable)!;
  }

  /** Replaces a value, ahead of the next submit. */
  write(variable: Variable, data: Float32Array): void {
    const { device } = this;
    if (data.length !== variable.size) {
      throw new EddyError(`${describe(variable)} takes ${variable.size} values, found ${data.length}`);
    }
    device.unattended(describe(variable), () => {
      if (!this.#held.has(variable)) {
        const sizes = pieceSizes(variable.size, this.pieceSize);
        this.#held.set(variable, sizes.map((size) => ({ buffer: device.createBuffer(bytesFor(size)), size })));
        this.#bytes += bytesFor(variable.size);
      }
      device.upload(this.#held.get(variable)!, data);
    });
  }
}
