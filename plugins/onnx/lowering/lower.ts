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
import { Builder, valuesReadBy } from "../format/builder.ts";
import type { OnnxGraph, Value } from "../format/model.ts";
import { type Lowering, remembered } from "./context.ts";
import { fused } from "./fusions.ts";
import { lowerNode } from "./nodes.ts";
import { recomputeCheapValues } from "./recompute.ts";
import { sumTables, tableShapes } from "./rows.ts";
import { lowerUpdates, type Pack } from "./updates.ts";

/** Inputs of a model that the host works out from the feeds of each run. */
export interface HostInputs {
  readonly values: readonly Value[];
  compute(feeds: Feeds): readonly NdArray<Float32Array | Int32Array>[];
}

/** A graph as an ONNX model without state: variables go in as inputs, and their new values come out. */
export interface Lowered {
  /** Its outputs are those of the graph, in order, and then one for each list in `updated`. */
  readonly model: OnnxGraph;
  readonly hostInputs: readonly HostInputs[];
  /** The inputs that carry variables: one each, unless the graph has updates. */
  readonly variableInputs: readonly Pack[];
  readonly updated: readonly (readonly Variable[])[];
  /** The graph's node behind each operator, by the name of its first result. */
  readonly origins: ReadonlyMap<string, Tensor>;
}

/** Smaller activations cost too little memory to be worth a second pass. */
const RECOMPUTED_SIZE = 1 << 19;

/** Translates a graph, which needs no runtime. Large temporaries are cut into tiles of about `tileSize` elements. */
export function lower(graph: Graph, tileSize: number): Lowered {
  const b = new Builder();
  const schedule = scheduleOf(graph);
  const reads = Map.groupBy([
    ...schedule.flatMap(({ inputs }) => inputs),
    ...Object.values(graph.outputs),
    ...graph.updates?.values() ?? [],
  ], (node) => node);
  const [values, indexInputs] = [new Map<Tensor, Value>(), new Map<string, readonly Value[]>()];
  const origins = new Map<string, Tensor>();
  const hostInputs: HostInputs[] = [];
  const variableInputs: Pack[] = [];

  const fromHost = (type: Tensor["dtype"], shapes: readonly Shape[], compute: HostInputs["compute"]) => {
    const values = shapes.map((shape) => b.input(type, shape));
    hostInputs.push({ values, compute });
    return values;
  };
  const fromVariables = (variables: readonly Variable[], shape: Shape) => {
    const value = b.input("float32", shape);
    variableInputs.push({ variables, value });
    return value;
  };
  const newValue = (node: Tensor): Value => {
    const { dtype, shape } = node;
    if (node instanceof Variable) return fromVariables([node], shape);
    if (isHostValue(node)) return fromHost(dtype, [shape], (feeds) => [{ data: hostValue(node, feeds), shape }])[0];
    const before = b.nodes.length;
    const value = fused(lowering, node) ?? lowerNode(lowering, node);
    for (const { outputs: [{ name }] } of b.nodes.slice(before)) if (!origins.has(name)) origins.set(name, node);
    return value;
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
    isReadOnce: (node) => reads.get(node)?.length === 1,
    indexInputs(node) {
      const [x, indices] = node.inputs;
      const source = indices.op.type === "reshape" ? indices.inputs[0] : indices;
      const key = `${node.op.type} ${source.id} ${x.shape[0]} ${node.shape[0]}`;
      return remembered(indexInputs, key, () => newIndexInputs(node));
    },
    packedInput: (variables) => fromVariables(variables, [variables.length, variables[0].size]),
  };

  // A norm waits for its first reader. With weight and bias folded in, that is the backward pass.
  for (const node of schedule) if (node.dtype === "float32" && node.op.type !== "standardize") lowering.valueOf(node);
  const outputs = Object.values(graph.outputs).map((node) => lowering.valueOf(node.toFloat()));
  const updates = lowerUpdates(lowering, graph.updates ?? new Map());
  const whole = recomputeCheapValues(b.finish([...outputs, ...updates.map(({ value }) => value)]), RECOMPUTED_SIZE);

  // Each input costs time on each run, and most of the optimizer's are now read through packs only.
  const read = new Set(whole.nodes.flatMap(valuesReadBy));
  const idle = new Set(variableInputs.map(({ value }) => value).filter((value) => !read.has(value)));
  return {
    model: { ...whole, inputs: whole.inputs.filter((value) => !idle.has(value)) },
    hostInputs,
    origins,
    variableInputs: variableInputs.filter(({ value }) => !idle.has(value)),
    updated: updates.map(({ variables }) => variables),
  };
}
