// Indices are worked out on the host, where a backend can check them and sort them for repeatable sums.
import { formatShape, type NdArray, sameShape, type Shape, sizeOf, stridesOf } from "../array.ts";
import { EddyError } from "../errors.ts";
import type { Tensor } from "./tensor.ts";

/** The values of a graph's inputs, by name. */
export type Feeds = Readonly<Record<string, NdArray>>;

/** The value of a node that `isHostValue`. It may be the fed array itself, so do not change it. */
export function hostValue(node: Tensor, feeds: Feeds): Float32Array | Int32Array {
  const { op, inputs, shape } = node;
  if (op.type === "input") return fedValue(node, op.name, feeds);
  if (op.type === "constant") return op.data;
  const [values, strides] = [hostValue(inputs[0], feeds), stridesOf(inputs[0].shape)];
  switch (op.type) {
    case "toFloat":
      return Float32Array.from(values);
    case "reshape":
      return values;
    case "permute":
      return strided(values, shape, op.axes.map((axis) => strides[axis]), 0);
    case "broadcast":
      return strided(values, shape, strides.map((stride, axis) => inputs[0].shape[axis] === 1 ? 0 : stride), 0);
    case "slice":
      return strided(values, shape, strides, op.start * strides[op.axis]);
    case "concat":
      return joined(inputs.map((part) => hostValue(part, feeds)), shape, op.axis);
    default:
      throw new TypeError(`${op.type} is not computed on the host`);
  }
}

/** The indices of a `gather` or `scatterAdd` node, checked against the rows that it has. */
export function indicesOf(node: Tensor, feeds: Feeds): Int32Array {
  const rows = (node.op.type === "gather" ? node.inputs[0] : node).shape[0];
  const indices = hostValue(node.inputs[1], feeds) as Int32Array;
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] >= -1 && indices[i] < rows) continue;
    const place = node.module ? `in module ${node.module}: ` : "";
    throw new EddyError(`${place}${node.op.type}: index ${indices[i]} lies outside the ${rows} rows (-1 is padding)`);
  }
  return indices;
}

/** Row r of a `scatterAdd` sums the entries `order[starts[r]]` up to before `order[starts[r + 1]]`, ascending. */
export interface Segments {
  readonly starts: Int32Array;
  readonly order: Int32Array;
}

/** Turns a `scatterAdd` node into sums that no two threads share. */
export function segmentsOf(node: Tensor, feeds: Feeds): Segments {
  const [indices, rows] = [indicesOf(node, feeds), node.shape[0]];
  const starts = new Int32Array(rows + 1);
  for (let i = 0; i < indices.length; i++) if (indices[i] >= 0) starts[indices[i] + 1]++;
  for (let row = 0; row < rows; row++) starts[row + 1] += starts[row];
  const [next, order] = [starts.slice(), new Int32Array(starts[rows])];
  for (let i = 0; i < indices.length; i++) if (indices[i] >= 0) order[next[indices[i]]++] = i;
  return { starts, order };
}

function fedValue(node: Tensor, name: string, feeds: Feeds): Float32Array | Int32Array {
  const fed = feeds[name];
  if (!fed || !sameShape(fed.shape, node.shape) || fed.data.length !== node.size) {
    const found = fed ? `${fed.data.length} values of shape ${formatShape(fed.shape)}` : "none";
    throw new EddyError(`input ${name}: expected shape ${formatShape(node.shape)}, found ${found}`);
  }
  if (node.dtype === "float32") return fed.data instanceof Float32Array ? fed.data : Float32Array.from(fed.data);
  if (fed.data instanceof Int32Array) return fed.data;
  throw new EddyError(`input ${name}: expected an Int32Array, found a ${fed.data.constructor.name}`);
}

function strided(values: ArrayLike<number>, shape: Shape, strides: readonly number[], offset: number): Int32Array {
  return new Int32Array(sizeOf(shape)).map((_, flat) => {
    let source = offset;
    for (let axis = shape.length - 1; axis >= 0; flat = Math.floor(flat / shape[axis--])) {
      source += flat % shape[axis] * strides[axis];
    }
    return values[source];
  });
}

function joined(parts: readonly (Float32Array | Int32Array)[], shape: Shape, axis: number): Int32Array {
  const [result, blocks] = [new Int32Array(sizeOf(shape)), sizeOf(shape.slice(0, axis))];
  for (let block = 0, filled = 0; block < blocks; block++) {
    for (const part of parts) {
      const length = part.length / blocks;
      result.set(part.subarray(block * length, (block + 1) * length), filled);
      filled += length;
    }
  }
  return result;
}
