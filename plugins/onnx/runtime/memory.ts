// The system would kill a process that takes too much memory, with no word of why. So a model is measured first.
import { totalmem } from "node:os";
import process from "node:process";
import { EddyError } from "../../../core/mod.ts";
import { valuesReadBy } from "../format/builder.ts";
import type { OnnxGraph, Value } from "../format/model.ts";

/** The most bytes that the model's tensors hold at one time. The runtime needs somewhat more. */
export function peakBytes({ inputs, outputs, nodes }: OnnxGraph): number {
  const viewed = new Map<Value, Value>();
  const storageOf = (value: Value) => viewed.get(value) ?? value;
  const lastReads = new Map<Value, number>();
  nodes.forEach((node, at) => {
    if (node.op === "Reshape") viewed.set(node.outputs[0], storageOf(node.inputs[0]));
    for (const value of [...node.outputs, ...valuesReadBy(node)]) lastReads.set(storageOf(value), at);
  });
  for (const value of [...inputs, ...outputs]) lastReads.set(storageOf(value), Infinity);
  // A free axis is -1, and counts as 1.
  const bytesOf = (values: readonly Value[]) =>
    values.reduce(
      (sum, { type, shape }) => sum + Math.abs(shape.reduce((size, length) => size * length, type === "bool" ? 1 : 4)),
      0,
    );
  const freedAt = Map.groupBy(
    nodes.flatMap((node) => node.op === "Reshape" ? [] : node.outputs),
    (value) => lastReads.get(value),
  );
  let held = bytesOf(inputs), peak = held;
  nodes.forEach((node, at) => {
    held += node.op === "Reshape" ? 0 : bytesOf(node.outputs);
    peak = Math.max(peak, held);
    held -= bytesOf(freedAt.get(at) ?? []);
  });
  return peak;
}

/** Refuses a model that cannot fit into the machine's memory, or into what its container or job is granted. */
export function checkMemory(model: OnnxGraph): void {
  const [needed, there] = [peakBytes(model), Math.min(totalmem(), process.constrainedMemory?.() || Infinity)];
  if (needed <= there) return;
  const gibibytes = (bytes: number) => `${(bytes / 2 ** 30).toFixed(1)} GiB`;
  throw new EddyError(
    `this model and batch need at least ${gibibytes(needed)} of memory, and there are ${gibibytes(there)}. ` +
      "Set model.recompute_blocks=true, a smaller trainer.max_batch_size, fewer points or a smaller model; " +
      "for evaluation, a smaller batch_size or chunked_inference.",
  );
}
