import {
  type Feeds,
  type Graph,
  hostValue,
  indicesOf,
  isHostValue,
  type NdArray,
  scheduleOf,
  segmentsOf,
  type Shape,
  type Tensor,
  Variable,
} from "../../../core/mod.ts";
import { Builder } from "../format/builder.ts";
import type { OnnxGraph, Value } from "../format/model.ts";
import { type Lowering, lowerNode } from "./nodes.ts";
import { sumTables, tableShapes } from "./rows.ts";

/** Inputs of a model that the host works out from the feeds of each run. */
export interface HostInputs {
  readonly values: readonly Value[];
  compute(feeds: Feeds): readonly NdArray<Float32Array | Int32Array>[];
}

/** A graph as an ONNX model without state: variables go in as inputs, and their new values come out. */
export interface Lowered {
  /** Its outputs are those of the graph and then the updates, each in order. */
  readonly model: OnnxGraph;
  readonly hostInputs: readonly HostInputs[];
  readonly variables: ReadonlyMap<Variable, Value>;
}

/** Translates a graph. It needs no runtime. */
export function lower(graph: Graph, tileSize: number): Lowered {
  const b = new Builder();
  const values = new Map<Tensor, Value>();
  const variables = new Map<Variable, Value>();
  const hostInputs: HostInputs[] = [];
  const indexInputs = new Map<string, readonly Value[]>();

  const fromHost = (type: Tensor["dtype"], shapes: readonly Shape[], compute: HostInputs["compute"]) => {
    const values = shapes.map((shape) => b.input(type, shape));
    hostInputs.push({ values, compute });
    return values;
  };
  const newValue = (node: Tensor): Value => {
    const { dtype, shape } = node;
    if (node instanceof Variable) return variables.set(node, b.input(dtype, shape)).get(node)!;
    if (isHostValue(node)) return fromHost(dtype, [shape], (feeds) => [{ data: hostValue(node, feeds), shape }])[0];
    return lowerNode(lowering, node);
  };
  const newIndexInputs = (node: Tensor): readonly Value[] => {
    const { shape, size } = node.inputs[1];
    if (node.op.type === "gather") {
      return fromHost("int32", [shape], (feeds) => [{ data: indicesOf(node, feeds), shape }]);
    }
    const shapes = tableShapes(size, node.shape[0]);
    return fromHost("int32", shapes, (feeds) => sumTables(segmentsOf(node, feeds), shapes.length - 1));
  };
  const lowering: Lowering = {
    b,
    tileSize,
    valueOf: (node) => remembered(values, node, () => newValue(node)),
    indexInputs(node) {
      const [x, indices] = node.inputs;
      const source = indices.op.type === "reshape" ? indices.inputs[0] : indices;
      const key = `${node.op.type} ${source.id} ${x.shape[0]} ${node.shape[0]}`;
      return remembered(indexInputs, key, () => newIndexInputs(node));
    },
  };

  for (const node of scheduleOf(graph)) if (node.dtype === "float32") lowering.valueOf(node);
  const results = [...Object.values(graph.outputs), ...graph.updates?.values() ?? []];
  return { model: b.finish(results.map((node) => lowering.valueOf(node.toFloat()))), hostInputs, variables };
}

function remembered<Key, Result>(known: Map<Key, Result>, key: Key, make: () => Result): Result {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}
