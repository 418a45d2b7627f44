// The part of ONNX's data model that the lowering uses.

/** Typed arrays by the name that ONNX Runtime gives their element type. */
export interface Elements {
  float32: Float32Array;
  int32: Int32Array;
  uint32: Uint32Array;
  int64: BigInt64Array;
  bool: Uint8Array;
}

/** The type of a tensor's elements. */
export type ElementType = keyof Elements;

/** `TensorProto.DataType`. */
export const TYPE_CODES: Readonly<Record<ElementType, number>> = {
  float32: 1,
  int32: 6,
  int64: 7,
  bool: 9,
  uint32: 12,
};

/** The length of an axis that may differ from run to run. */
export const FREE = -1;

/** A named tensor of a graph. */
export interface Value {
  readonly name: string;
  readonly type: ElementType;
  readonly shape: readonly number[];
  /** The names of those axes that are `FREE`, by position. */
  readonly axisNames?: readonly (string | undefined)[];
}

/** A value that is stored in the model. */
export interface Initializer extends Value {
  readonly data: Elements[ElementType];
}

/** A bare number is an integer. */
export type Attribute = string | number | readonly number[] | { readonly float: number } | OnnxGraph;

/** One operator call. `op` is `Name`, or `domain.Name` outside the standard. */
export interface OnnxNode {
  readonly op: string;
  readonly inputs: readonly Value[];
  readonly outputs: readonly Value[];
  readonly attributes: Readonly<Record<string, Attribute>>;
}

/** A whole model or the body of a loop, which may also use the values of the graphs around it. */
export interface OnnxGraph {
  readonly inputs: readonly Value[];
  readonly outputs: readonly Value[];
  readonly initializers: readonly Initializer[];
  readonly nodes: readonly OnnxNode[];
}
