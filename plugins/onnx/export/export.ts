import type { Tensor, Tensors, Values } from "../../../core/mod.ts";
import { Builder } from "../format/builder.ts";
import { encodeModel } from "../format/encode.ts";
import { FREE, type OnnxNode, type Value } from "../format/model.ts";
import { isFixed, soleAxis, traceGenerally } from "./lengths.ts";
import { writeNode } from "./nodes.ts";
import { Shapes } from "./shapes.ts";

/** What to export. */
export interface Exporting {
  /** The names of the free axes. */
  readonly axes: readonly string[];
  /** The forward pass at these lengths of the free axes. The file gets the names of its `input`s and outputs. */
  trace(sizes: Readonly<Record<string, number>>): Tensors;
  /** The value of each variable, by its name. */
  readonly weights: Values;
  /** Stored in the file's metadata. */
  readonly metadata: Readonly<Record<string, string>>;
}

/** An input or an output of an exported model. */
export interface Port {
  /** As a session knows it. */
  readonly name: string;
  /** The type of its elements. */
  readonly type: "float32" | "int32";
  /** A free axis has a name, or `?` if it only follows from others. */
  readonly shape: readonly (number | string)[];
}

/** An `.onnx` file. */
export interface ExportedModel {
  /** The content of the file. */
  readonly bytes: Uint8Array;
  /** What a session must be given. */
  readonly inputs: readonly Port[];
  /** What it returns. */
  readonly outputs: readonly Port[];
}

// Those of ONNX 1.13.
const VERSIONS = { irVersion: 8, opsets: { "": 18 } };

function declared({ name, type, shape }: Port): Value {
  return {
    name,
    type,
    shape: shape.map((length) => typeof length === "number" ? length : FREE),
    axisNames: shape.map((length) => typeof length === "number" || length === "?" ? undefined : length),
  };
}

function renaming(from: Value, to: Value): OnnxNode {
  return { op: "Identity", inputs: [from], outputs: [to], attributes: {} };
}

/** Writes the file. */
export function exportOnnx({ axes, trace, weights, metadata }: Exporting): ExportedModel {
  const general = traceGenerally(axes, trace);
  const b = new Builder();
  const shapes = new Shapes(b, general);
  const portOf = (name: string, node: Tensor): Port => ({
    name,
    type: node.dtype,
    shape: shapes.formulasOf(node).map((formula, at) => isFixed(formula) ? node.shape[at] : soleAxis(formula) ?? "?"),
  });

  const values = new Map<Tensor, Value>();
  const inputs = general.nodes.flatMap((node) => {
    if (node.op.type !== "input") return [];
    values.set(node, b.input(node.dtype, node.shape));
    shapes.readFrom(node, values.get(node)!);
    return [portOf(node.op.name, node)];
  });
  const writing = { b, shapes, weights, valueOf: (node: Tensor) => values.get(node)! };
  for (const node of general.nodes) if (!values.has(node)) values.set(node, writeNode(writing, node));

  const outputs = Object.entries(general.outputs).map(([name, node]) => portOf(name, node));
  const graph = b.finish(Object.values(general.outputs).map(writing.valueOf));
  const named = { inputs: inputs.map(declared), outputs: outputs.map(declared) };
  const nodes = [
    ...graph.inputs.map((value, at) => renaming(named.inputs[at], value)),
    ...graph.nodes,
    ...graph.outputs.map((value, at) => renaming(value, named.outputs[at])),
  ];
  return { bytes: encodeModel({ ...graph, ...named, nodes }, { ...VERSIONS, metadata }), inputs, outputs };
}
