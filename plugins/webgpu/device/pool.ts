import type { Slots } from "../plan/slots.ts";
import type { Device } from "./device.ts";

/**
 * The buffers for temporary values. Programs run one after another and keep nothing in them between runs, so all use
 * the same ones: each is as large as the largest demand on its slot.
 */
export class Pool {
  readonly #demands = new Set<Slots>();
  readonly #buffers: (GPUBuffer | undefined)[] = [];
  /** Changes whenever a buffer is replaced, after which bind groups have to be made again. */
  generation = 0;

  constructor(private readonly device: Device) {}

  /** The buffer of a slot that some program has reserved. */
  bufferAt(slot: number): GPUBuffer {
    return this.#buffers[slot]!;
  }

  /** The bytes of all buffers, once there is room for `slots` too. */
  bytesWith({ sizes }: Slots): number {
    const length = Math.max(sizes.length, this.#buffers.length);
    return Array.from({ length }, (_, slot) => Math.max(sizes[slot]?.bytes ?? 0, this.#buffers[slot]?.size ?? 0))
      .reduce((sum, bytes) => sum + bytes, 0);
  }

  /** Makes room for a program. If there is none, the other programs keep theirs. */
  async reserve(slots: Slots): Promise<void> {
    this.#demands.add(slots);
    try {
      await this.#resize();
    } catch (error) {
      await this.release(slots);
      throw error;
    }
  }

  /** Gives back what only this program needed. */
  async release(slots: Slots): Promise<void> {
    if (this.#demands.delete(slots)) await this.#resize();
  }

  async #resize(): Promise<void> {
    const demands = [...this.#demands].map(({ sizes }) => sizes);
    const count = Math.max(this.#buffers.length, ...demands.map((sizes) => sizes.length));
    const changes = Array.from({ length: count }, (_, slot) => {
      const [largest] = demands.flatMap((sizes) => sizes[slot] ?? []).sort((a, b) => b.bytes - a.bytes);
      return { slot, largest };
    }).filter(({ slot, largest }) => largest?.bytes !== this.#buffers[slot]?.size);
    for (const { slot } of changes) {
      this.#buffers[slot]?.destroy();
      this.#buffers[slot] = undefined;
      this.generation++;
    }
    for (const { slot, largest } of changes) {
      if (!largest) continue;
      this.#buffers[slot] = await this.device.guarded(largest.label, () => this.device.createBuffer(largest.bytes));
    }
  }
}
