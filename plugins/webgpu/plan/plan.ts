// Turns a graph into kernels and the arrays that they work on. Nothing here touches a device.
import {
  EddyError,
  type Feeds,
  formatShape,
  type Graph,
  hostValue,
  indicesOf,
  isHostValue,
  nodesOf,
  type Shape,
  Tensor,
  Variable,
} from "../../../core/mod.ts";
import { formatBytes } from "../device/memory.ts";
import { floats, forEachElement, type Schedule } from "../kernels/common.ts";
import { type Tilings, tilingsOf, usualChoice } from "../tuning/candidates.ts";
import { bytesOf, type Storage } from "../wgsl/binding.ts";
import type { Index } from "../wgsl/index.ts";
import type { Kernel, Shader } from "../wgsl/shader.ts";
import { anchorKernels, type Surroundings } from "./anchors.ts";
import { elementOf, type Sources } from "./elements.ts";
import { type Group, groupsOf } from "./groups.ts";
import { halvesOf } from "./halves.ts";
import { splitter } from "./pieces.ts";
import { isLeaf, isLiteral, resultsOf } from "./results.ts";

/** What a plan has to suit. */
export interface Target {
  readonly schedule: Schedule;
  /** The schedule's usual ones by default. */
  readonly tilings?: Tilings;
  /** The storage buffers of one kernel. */
  readonly maxBindings: number;
  /** The size of one of them. */
  readonly maxBytes: number;
}

/** A kernel, with the op and module that it is for. */
export interface Step extends Omit<Kernel, "sourceFor"> {
  readonly source: string;
  readonly label: string;
  readonly node: Tensor;
}

/** One run: uploads, steps, then copies and the read-back. Storages that no map names hold temporary values. */
export interface Plan {
  readonly variables: ReadonlyMap<Storage, Variable>;
  readonly constants: ReadonlyMap<Storage, Float32Array>;
  readonly uploads: ReadonlyMap<Storage, (feeds: Feeds) => Float32Array | Int32Array>;
  readonly steps: readonly Step[];
  /** The updates that could not be written in place. */
  readonly copies: readonly { from: Storage; to: Storage }[];
  readonly outputs: readonly { name: string; shape: Shape; storage: Storage }[];
  /** What a storage is cut into, so that each piece fits a binding. */
  piecesOf(storage: Storage): readonly Storage[];
}

/** A node as it appears in messages. */
export function describe(node: Tensor): string {
  const { op } = node;
  const name = node instanceof Variable ? node.name : op.type === "input" ? `input ${op.name}` : undefined;
  const place = node.module && !name ? ` in module ${node.module}` : "";
  return `${name ?? ("fn" in op ? op.fn : op.type)} ${formatShape(node.shape)}${place}`;
}

/** The plan of a graph. */
export function planOf(graph: Graph, target: Target): Plan {
  // Each piece of a split storage takes a binding. Where that overfills a kernel, less is fused.
  for (let budget = target.maxBindings;; budget = Math.floor(budget * 2 / 3)) {
    const plan = planWithin(graph, target, budget);
    const piecesIn = ({ storages }: Step) => storages.flatMap(plan.piecesOf);
    const overfull = plan.steps.find((step) => piecesIn(step).length > target.maxBindings);
    if (!overfull) return plan;
    if (budget > 2) continue;
    const bytes = overfull.storages.reduce((sum, storage) => sum + bytesOf(storage), 0);
    throw new EddyError(
      `${overfull.label} needs ${formatBytes(bytes)} at once, in ${piecesIn(overfull).length} buffers, and this ` +
        `WebGPU adapter gives a kernel ${target.maxBindings} of ${formatBytes(target.maxBytes)}. ${TO_SHRINK_TENSORS}`,
    );
  }
}

const TO_SHRINK_TENSORS = "Set a smaller trainer.max_batch_size, fewer points or a narrower model; for evaluation, " +
  "a smaller batch_size or chunked_inference; or accelerator=cpu.";

/** Fuses as far as `budget` storages to a kernel allow. */
function planWithin(graph: Graph, target: Target, budget: number): Plan {
  const { schedule, tilings = tilingsOf(usualChoice(schedule)) } = target;
  const pieceSize = target.maxBytes / 4;
  const outputs = Object.entries(graph.outputs).map(([name, node]) => ({ name, node, root: rootOf(node) }));
  const updates = [...graph.updates ?? []].filter(([variable, node]) => node !== variable)
    .map(([variable, node]) => ({ variable, root: rootOf(node) }));
  const roots = new Set([...outputs, ...updates].map(({ root }) => root));
  const nodes = nodesOf(roots, isHostValue);
  // Even a node that is never stored has its positions counted in 32 bits.
  const vast = nodes.find(({ size }) => size >= 2 ** 32);
  if (vast) {
    throw new EddyError(`${describe(vast)} has more elements than WebGPU can count (2³²). ${TO_SHRINK_TENSORS}`);
  }
  const groups = groupsOf(resultsOf(nodes, roots, budget), roots, budget);
  const halves = graph.precision === "float16" ? halvesOf(groups, roots) : new Set();

  const variables = new Map<Storage, Variable>();
  const constants = new Map<Storage, Float32Array>();
  const uploads = new Map<Storage, (feeds: Feeds) => Float32Array | Int32Array>();
  const inPlace = updatedInPlace(groups, updates);
  const storageOf: (node: Tensor) => Storage = remembered((node) => {
    if (inPlace.has(node)) return storageOf(inPlace.get(node)!);
    const storage: Storage = {
      size: node.size,
      type: node.dtype === "int32" ? "i32" : halves.has(node) ? "f16" : "f32",
    };
    if (node instanceof Variable) variables.set(storage, node);
    else if (isHostValue(node)) uploads.set(storage, (feeds) => hostValue(node, feeds));
    else if (node.op.type === "constant") constants.set(storage, node.op.data as Float32Array);
    return storage;
  });
  const table: Surroundings["table"] = (size, contents) => {
    const storage: Storage = { size, type: "i32" };
    uploads.set(storage, contents);
    return storage;
  };

  const stored = new Set([...roots, ...groups.flatMap(({ reads }) => [...reads.keys()])]);
  const sources: Sources = {
    known: (shader, node, at) => stored.has(node) || isLeaf(node) ? shader.load(storageOf(node), at) : undefined,
    indicesOf: remembered((node) => table(node.shape[0], (feeds) => indicesOf(node, feeds))),
  };
  const surroundings: Surroundings = {
    schedule,
    tilings,
    table,
    storageOf,
    read: (operand) => (shader, at) => elementOf(shader, sources, operand, at),
    logSumExpOf: remembered((attention) => floats(2 * attention.size / attention.dim(3))),
  };

  const steps = groups.flatMap(({ anchor, members }) => {
    const finish = (shader: Shader, at: Index, value?: string) => {
      const values = new Map(anchor && value ? [[anchor, value]] : []);
      for (const member of members) {
        const known: Sources["known"] = (shader, node, position) =>
          node === member ? undefined : values.get(node) ?? sources.known(shader, node, position);
        values.set(member, elementOf(shader, { ...sources, known }, member, at));
      }
      for (const [node, element] of values) if (stored.has(node)) shader.store(storageOf(node), at, element);
    };
    const node = anchor ?? members.at(-1)!;
    const label = describe(node);
    const kernels = anchor ? anchorKernels(anchor, finish, surroundings) : [forEachElement(members[0].size, finish)];
    return kernels.map(({ sourceFor, ...kernel }) => ({ ...kernel, source: sourceFor(pieceSize), label, node }));
  });

  return {
    variables,
    constants,
    uploads,
    steps,
    copies: updates.map(({ variable, root }) => ({ from: storageOf(root), to: storageOf(variable) }))
      .filter(({ from, to }) => from !== to),
    outputs: outputs.map(({ name, node, root }) => ({ name, shape: node.shape, storage: storageOf(root) })),
    piecesOf: splitter(pieceSize),
  };
}

/** The float node whose storage holds the elements of `node` when all steps have run. */
function rootOf(node: Tensor): Tensor {
  if (node.dtype === "int32") return node.toFloat();
  while (node.op.type === "reshape") node = node.inputs[0];
  // By then a variable may hold its new value, and a literal never has a storage: both need a copy.
  const copied = node instanceof Variable || isLiteral(node);
  return copied ? new Tensor({ type: "reshape" }, [node], node.shape) : node;
}

/** The new values that can overwrite their variables at once, because nothing needs the old ones any longer. */
function updatedInPlace(
  groups: readonly Group[],
  updates: readonly { variable: Variable; root: Tensor }[],
): Map<Tensor, Variable> {
  const [writer, lastReader] = [new Map<Tensor, number>(), new Map<Tensor, number>()];
  groups.forEach(({ anchor, members, reads }, position) => {
    for (const node of anchor ? [anchor, ...members] : members) writer.set(node, position);
    // A read at other positions lasts until the whole group is done.
    for (const [node, inPlace] of reads) lastReader.set(node, inPlace ? position : position + 1);
  });
  const safe = updates.filter(({ variable, root }) => (writer.get(root) ?? -1) >= (lastReader.get(variable) ?? 0));
  return new Map(safe.map(({ variable, root }) => [root, variable]));
}

function remembered<Value>(make: (node: Tensor) => Value): (node: Tensor) => Value {
  const made = new Map<Tensor, Value>();
  return (node) => made.get(node) ?? made.set(node, make(node)).get(node)!;
}
