// What does not fit is refused before it is allocated: the system would kill the process with no word of why.
import { totalmem } from "node:os";
import process from "node:process";
import { EddyError } from "../../../core/mod.ts";

/** The settings that lower the need for memory. */
export const TO_SAVE_MEMORY: string =
  "Set model.recompute_blocks=true, a smaller trainer.max_batch_size, fewer points or a smaller model; " +
  "for evaluation, a smaller batch_size or chunked_inference.";

/** An amount of memory for a message. */
export function formatBytes(bytes: number): string {
  const [unit, name] = bytes >= 2 ** 30 ? [2 ** 30, "GiB"] : bytes >= 2 ** 20 ? [2 ** 20, "MiB"] : [2 ** 10, "KiB"];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}

/** The bytes that an adapter has at most. WebGPU does not tell, so that is known only where they are the machine's. */
export function memoryOf(software: boolean): number {
  const shared = software || (process.platform === "darwin" && process.arch === "arm64");
  return shared ? Math.min(totalmem(), process.constrainedMemory?.() || Infinity) : Infinity;
}

/** Refuses to go on if the device has fewer bytes than are needed. */
export function checkMemory(needed: number, there: number): void {
  if (needed <= there) return;
  throw new EddyError(
    `this model and batch need at least ${formatBytes(needed)} of memory on the WebGPU device, and there are ` +
      `${formatBytes(there)}. ${TO_SAVE_MEMORY}`,
  );
}
