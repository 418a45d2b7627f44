// The WGSL for one element of a node. Views become index arithmetic, and elementwise ops become expressions.
import type { Shape, Tensor } from "../../../core/mod.ts";
import type { Storage } from "../wgsl/binding.ts";
import { Index, ravel, unravel } from "../wgsl/index.ts";
import { BINARY, float, UNARY } from "../wgsl/math.ts";
import type { Shader } from "../wgsl/shader.ts";
import { isLiteral } from "./results.ts";

/** Where the recursion ends. */
export interface Sources {
  /** The element of a node that is not to be computed here; nothing for one that is. */
  known(shader: Shader, node: Tensor, at: Index): string | undefined;
  /** The checked indices of a `gather`. */
  indicesOf(node: Tensor): Storage;
}

/** Names the element of `node` at a row-major position. */
export function elementOf(shader: Shader, sources: Sources, node: Tensor, at: Index): string {
  const { op, inputs, shape } = node;
  const [x] = inputs;
  if (op.type === "constant" && isLiteral(node)) return shader.value(float(op.data[0]));
  const known = sources.known(shader, node, at);
  if (known) return known;

  const element = (input: Tensor, position: Index) => elementOf(shader, sources, input, position);
  const spread = (input: Tensor) => element(input, input.size === node.size ? at : broadcast(at, shape, input.shape));
  switch (op.type) {
    case "reshape":
    case "broadcast":
      return spread(x);
    case "permute": {
      const coordinates = unravel(at, shape);
      return element(x, ravel(shape.map((_, axis) => coordinates[op.axes.indexOf(axis)]), x.shape));
    }
    case "slice": {
      const coordinates = unravel(at, shape);
      return element(x, ravel(coordinates.with(op.axis, coordinates[op.axis].plus(op.start)), x.shape));
    }
    case "unary":
      return shader.value(UNARY[op.fn](spread(x)));
    case "binary": {
      const a = spread(x);
      return shader.value(BINARY[op.fn](a, inputs[1] === x ? a : spread(inputs[1])));
    }
    case "where": {
      const [condition, a, b] = inputs.map(spread);
      return shader.value(`select(${b}, ${a}, ${condition} != 0f)`);
    }
    case "gather": {
      const [entry, column] = unravel(at, shape);
      const index = shader.load(sources.indicesOf(node), entry);
      const row = Index.below(x.shape[0], shader.value(`u32(max(${index}, 0))`));
      return shader.value(`select(0f, ${element(x, ravel([row, column], x.shape))}, ${index} >= 0)`);
    }
    case "uniform": {
      const [sample, position] = unravel(at, [shape[0], node.size / shape[0]]);
      return shader.value(`draw(${position}, ${op.salt >>> 0}u, ${element(x, sample)})`);
    }
    default:
      throw new TypeError(`${op.type} is not computed element by element`);
  }
}

function broadcast(at: Index, shape: Shape, source: Shape): Index {
  return ravel(unravel(at, shape).slice(shape.length - source.length), source);
}
