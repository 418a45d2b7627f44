import { sameShape, type Shape } from "../../../core/mod.ts";
import type { Elements, ElementType, Initializer, OnnxGraph, OnnxNode, Value } from "./model.ts";

/** What is known of a value before it has a name. */
export type ValueType = Omit<Value, "name">;

type Attributes = OnnxNode["attributes"];

/** Constants up to this many elements are stored once, however often they are asked for. */
const SHARED_CONSTANT_SIZE = 1024;

/** Collects the nodes of one graph in order. The same call on the same values is made once. */
export class Builder {
  readonly #names: { count: number };
  readonly #inputs: Value[] = [];
  readonly #initializers: Initializer[] = [];
  readonly #nodes: OnnxNode[] = [];
  readonly #known = new Map<string, readonly Value[]>();
  readonly #producers = new Map<Value, OnnxNode>();

  /** With `outer`, it builds the body of one of that graph's loops. */
  constructor(outer?: Builder) {
    this.#names = outer ? outer.#names : { count: 0 };
  }

  /** Adds an input of the graph. */
  input(type: ElementType, shape: Shape): Value {
    const value = this.#named({ type, shape });
    this.#inputs.push(value);
    return value;
  }

  /** Stores `data` in the model. */
  constant<Type extends ElementType>(type: Type, data: Elements[Type], shape: Shape): Value {
    const store = () => {
      const initializer = { ...this.#named({ type, shape }), data };
      this.#initializers.push(initializer);
      return [initializer];
    };
    if (data.length > SHARED_CONSTANT_SIZE) return store()[0];
    return this.#once(`${type} ${shape} ${new Uint8Array(data.buffer, data.byteOffset, data.byteLength)}`, store)[0];
  }

  /** A float32 scalar. */
  scalar(value: number): Value {
    return this.constant("float32", Float32Array.of(value), []);
  }

  /** The int64 vector in which operators take shapes and axes. */
  integers(values: readonly number[]): Value {
    return this.constant("int64", BigInt64Array.from(values, BigInt), [values.length]);
  }

  /** Calls an operator with several results. */
  call(op: string, inputs: readonly Value[], results: readonly ValueType[], attributes: Attributes): readonly Value[] {
    const add = () => {
      const outputs = results.map((result) => this.#named(result));
      const node = { op, inputs, outputs, attributes };
      this.#nodes.push(node);
      for (const output of outputs) this.#producers.set(output, node);
      return outputs;
    };
    if (bodiesOf(attributes).length > 0) return add();
    return this.#once(`${op} ${inputs.map(({ name }) => name)} ${results.length} ${JSON.stringify(attributes)}`, add);
  }

  /** Calls an operator whose one result has the type of its first input. */
  op(op: string, inputs: readonly Value[], shape: Shape, attributes: Attributes = {}): Value {
    return this.call(op, inputs, [{ type: inputs[0].type, shape }], attributes)[0];
  }

  /** Calls an elementwise operator. Numbers stand for float32 scalars; `type` is that of the last operand by default. */
  map(op: string, operands: readonly (Value | number)[], attributes: Attributes = {}, type?: ElementType): Value {
    const inputs = operands.map((operand) => typeof operand === "number" ? this.scalar(operand) : operand);
    const shape = broadcastShape(inputs.map((input) => input.shape));
    return this.call(op, inputs, [{ type: type ?? inputs[inputs.length - 1].type, shape }], attributes)[0];
  }

  /** The same elements in another shape. It copies nothing. */
  reshape(x: Value, shape: Shape): Value {
    if (sameShape(x.shape, shape)) return x;
    const producer = this.producerOf(x);
    if (producer?.op === "Reshape") return this.reshape(producer.inputs[0], shape);
    return this.op("Reshape", [x, this.integers(shape)], shape);
  }

  /** The nodes so far. */
  get nodes(): readonly OnnxNode[] {
    return this.#nodes;
  }

  /** The node of this graph that computes `value`. */
  producerOf(value: Value): OnnxNode | undefined {
    return this.#producers.get(value);
  }

  /** The graph that computes `wanted`, with all its inputs but only the nodes and constants that it needs. */
  finish(wanted: readonly Value[]): OnnxGraph {
    // Each output has to come from a node of this graph, and from one of its own.
    const unclaimed = new Set(this.#producers.keys());
    const outputs = wanted.map((value) => {
      if (unclaimed.delete(value)) return value;
      const copy = this.#named(value);
      this.#nodes.push({ op: "Identity", inputs: [value], outputs: [copy], attributes: {} });
      return copy;
    });
    const nodes = nodesFor(outputs, this.#nodes);
    const read = new Set(nodes.flatMap(valuesReadBy));
    return { inputs: this.#inputs, outputs, initializers: this.#initializers.filter((x) => read.has(x)), nodes };
  }

  #named({ type, shape }: ValueType): Value {
    return { name: `v${this.#names.count++}`, type, shape };
  }

  #once(key: string, make: () => readonly Value[]): readonly Value[] {
    if (!this.#known.has(key)) this.#known.set(key, make());
    return this.#known.get(key)!;
  }
}

/** Those of `nodes` that `outputs` depend on. */
export function nodesFor(outputs: readonly Value[], nodes: readonly OnnxNode[]): OnnxNode[] {
  const needed = new Set(outputs);
  return nodes.toReversed().filter((node) => {
    if (!node.outputs.some((output) => needed.has(output))) return false;
    for (const value of valuesReadBy(node)) needed.add(value);
    return true;
  }).reverse();
}

/** The inputs of a node and of the nodes in its bodies. */
export function valuesReadBy({ inputs, attributes }: OnnxNode): Value[] {
  return [...inputs, ...bodiesOf(attributes).flatMap((body) => body.nodes.flatMap(valuesReadBy))];
}

/** The shape that compatible `shapes` broadcast to. */
export function broadcastShape(shapes: readonly Shape[]): Shape {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  return Array.from({ length: rank }, (_, axis) => Math.max(...shapes.map((shape) => shape.at(axis - rank) ?? 1)));
}

function bodiesOf(attributes: Attributes): OnnxGraph[] {
  return Object.values(attributes).filter((value) => typeof value === "object" && "nodes" in value);
}
