import { sizeOf } from "../../../core/mod.ts";
import { nodesFor, valuesReadBy } from "../format/builder.ts";
import type { OnnxGraph, OnnxNode, Value } from "../format/model.ts";
import { remembered } from "./context.ts";

/** Operators that take one pass over their first input. */
const CHEAP = new Set(["Gelu", "LayerNormalization", "Transpose"]);

/** A value that nothing reads for this many nodes is waiting for the backward pass. */
const LONG_WAIT = 48;

/**
 * The same graph, except that a cheap value of `leastSize` elements or more is computed again after a long wait, if
 * what it comes from is kept until then anyway. The results have the same bits.
 */
export function recomputeCheapValues(graph: OnnxGraph, leastSize: number): OnnxGraph {
  const producers = new Map(graph.nodes.map((node) => [node.outputs[0], node]));
  const storageOf = (value: Value): Value => {
    const producer = producers.get(value);
    return producer?.op === "Reshape" ? storageOf(producer.inputs[0]) : value;
  };
  const lastReads = new Map(graph.nodes.flatMap((node, at) => valuesReadBy(node).map((x) => [storageOf(x), at])));
  const [lastSeen, dropped, copies] = [new Map<Value, number>(), new Set<Value>(), new Map<Value, Value>()];
  const nodes: OnnxNode[] = [];

  const isWorthDropping = (storage: Value, at: number) => {
    const producer = producers.get(storage);
    return producer && CHEAP.has(producer.op) && sizeOf(storage.shape) >= leastSize &&
      at - lastSeen.get(storage)! > LONG_WAIT && lastReads.get(storageOf(producer.inputs[0]))! >= at;
  };
  const copyOf = (value: Value): Value =>
    remembered(copies, value, () => {
      const producer = producers.get(value)!;
      const inputs = producer.op === "Reshape" ? producer.inputs.with(0, copyOf(producer.inputs[0])) : producer.inputs;
      const copy = { ...value, name: `${value.name}_again` };
      nodes.push({ ...producer, inputs, outputs: [copy] });
      return copy;
    });

  graph.nodes.forEach((node, at) => {
    const inputs = node.inputs.map((input) => {
      const storage = storageOf(input);
      if (isWorthDropping(storage, at)) dropped.add(storage);
      lastSeen.set(storage, at);
      return dropped.has(storage) ? copyOf(input) : input;
    });
    lastSeen.set(node.outputs[0], at);
    nodes.push({ ...node, inputs });
  });
  return { ...graph, nodes: nodesFor(graph.outputs, nodes) };
}
