// Field numbers are those of onnx.proto.
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import {
  type Attribute,
  FREE,
  type Initializer,
  type OnnxGraph,
  type OnnxNode,
  TYPE_CODES,
  type Value,
} from "./model.ts";

const ATTRIBUTE_TYPES = { float: 1, integer: 2, text: 3, graph: 5, integers: 7 };

/** What a file says about itself. */
export interface Header {
  readonly irVersion: number;
  /** The version of each domain of operators. */
  readonly opsets: Readonly<Record<string, number>>;
  readonly metadata: Readonly<Record<string, string>>;
}

const FOR_RUNTIME: Header = { irVersion: 9, opsets: { "": 20, "com.microsoft": 1 }, metadata: {} };

/** The bytes of an `.onnx` file. */
export function encodeModel(graph: OnnxGraph, { irVersion, opsets, metadata }: Header = FOR_RUNTIME): Uint8Array {
  const writer = new BinaryWriter();
  integer(writer, 1, irVersion);
  text(writer, 2, "eddy");
  message(writer, 7, () => writeGraph(writer, graph));
  for (const [domain, version] of Object.entries(opsets)) {
    message(writer, 8, () => {
      text(writer, 1, domain);
      integer(writer, 2, version);
    });
  }
  for (const entry of Object.entries(metadata)) {
    message(writer, 14, () => entry.forEach((part, at) => text(writer, at + 1, part)));
  }
  return writer.finish();
}

function writeGraph(writer: BinaryWriter, { nodes, initializers, inputs, outputs }: OnnxGraph): void {
  for (const node of nodes) message(writer, 1, () => writeNode(writer, node));
  text(writer, 2, "graph");
  for (const initializer of initializers) message(writer, 5, () => writeInitializer(writer, initializer));
  for (const value of inputs) message(writer, 11, () => writeValue(writer, value));
  for (const value of outputs) message(writer, 12, () => writeValue(writer, value));
}

function writeNode(writer: BinaryWriter, { op, inputs, outputs, attributes }: OnnxNode): void {
  const dot = op.lastIndexOf(".");
  for (const { name } of inputs) text(writer, 1, name);
  for (const { name } of outputs) text(writer, 2, name);
  text(writer, 3, outputs[0].name);
  text(writer, 4, op.slice(dot + 1));
  for (const [name, value] of Object.entries(attributes)) message(writer, 5, () => writeAttribute(writer, name, value));
  if (dot >= 0) text(writer, 7, op.slice(0, dot));
}

function writeAttribute(writer: BinaryWriter, name: string, value: Attribute): void {
  text(writer, 1, name);
  if (typeof value === "number") {
    integer(writer, 3, value);
    integer(writer, 20, ATTRIBUTE_TYPES.integer);
  } else if (typeof value === "string") {
    text(writer, 4, value);
    integer(writer, 20, ATTRIBUTE_TYPES.text);
  } else if ("float" in value) {
    writer.tag(2, WireType.Bit32).float(value.float);
    integer(writer, 20, ATTRIBUTE_TYPES.float);
  } else if ("nodes" in value) {
    message(writer, 6, () => writeGraph(writer, value));
    integer(writer, 20, ATTRIBUTE_TYPES.graph);
  } else {
    for (const item of value) integer(writer, 8, item);
    integer(writer, 20, ATTRIBUTE_TYPES.integers);
  }
}

function writeInitializer(writer: BinaryWriter, { name, type, shape, data }: Initializer): void {
  for (const length of shape) integer(writer, 1, length);
  integer(writer, 2, TYPE_CODES[type]);
  text(writer, 8, name);
  writer.tag(9, WireType.LengthDelimited).bytes(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
}

function writeValue(writer: BinaryWriter, { name, type, shape, axisNames = [] }: Value): void {
  const writeShape = () => {
    for (const [axis, length] of shape.entries()) {
      const label = axisNames[axis];
      message(writer, 1, () => label ? text(writer, 2, label) : length !== FREE && integer(writer, 1, length));
    }
  };
  const writeTensorType = () => {
    integer(writer, 1, TYPE_CODES[type]);
    message(writer, 2, writeShape);
  };
  text(writer, 1, name);
  message(writer, 2, () => message(writer, 1, writeTensorType));
}

function message(writer: BinaryWriter, field: number, writeFields: () => void): void {
  writer.tag(field, WireType.LengthDelimited).fork();
  writeFields();
  writer.join();
}

function integer(writer: BinaryWriter, field: number, value: number): void {
  writer.tag(field, WireType.Varint).int64(value);
}

function text(writer: BinaryWriter, field: number, value: string): void {
  writer.tag(field, WireType.LengthDelimited).string(value);
}
