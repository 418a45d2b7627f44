import {
  type Backend,
  EddyError,
  formatShape,
  type Graph,
  type NdArray,
  type Program,
  simplify,
  type Variable,
} from "../../../core/mod.ts";
import { lower } from "../lowering/lower.ts";
import { checkMemory } from "./memory.ts";
import { Profiler } from "./profiler.ts";
import { openRuntime, type Session } from "./session.ts";

/** How many elements of a temporary each thread keeps in its cache. */
const TILE_SIZE_PER_THREAD = 1 << 18;
const LARGEST_TILE_SIZE = 1 << 22;

/** Opens the CPU backend. */
export async function openBackend(threads: number): Promise<Backend> {
  const runtime = await openRuntime(threads);
  const tileSize = Math.min(threads * TILE_SIZE_PER_THREAD, LARGEST_TILE_SIZE);
  const values = new Map<Variable, Float32Array>();
  const sessions = new Set<Session>();
  let profiler: Profiler | undefined;

  function write(variable: Variable, data: Float32Array): void {
    if (data.length !== variable.size) {
      throw new EddyError(`${variable.name}: ${data.length} values do not fill ${formatShape(variable.shape)}`);
    }
    if (values.has(variable)) values.get(variable)!.set(data);
    else values.set(variable, new Float32Array(data));
  }

  function valueOf(variable: Variable): Float32Array {
    if (!values.has(variable)) write(variable, variable.initial());
    return values.get(variable)!;
  }

  /** Makes a function that gives the current values of `variables`, one after the other. */
  function gatherer(variables: readonly Variable[]): () => Float32Array {
    const [first] = variables;
    if (variables.length === 1) return () => valueOf(first);
    const packed = new Float32Array(variables.length * first.size);
    return () => {
      variables.forEach((variable, position) => packed.set(valueOf(variable), position * first.size));
      return packed;
    };
  }

  async function compile(graph: Graph): Promise<Program> {
    const { model, hostInputs, variableInputs, updated, origins } = lower(simplify(graph), tileSize);
    if (model.outputs.length === 0) return { run: () => Promise.resolve({}), release: () => Promise.resolve() };
    checkMemory(model);
    const outputs = Object.entries(graph.outputs).map(([name, { shape }]) => ({ name, shape }));
    const packs = variableInputs.map(({ variables, value }) => ({ ...value, gather: gatherer(variables) }));
    const session = await (profiler?.load(runtime, model, origins) ?? runtime.load(model));
    sessions.add(session);
    return {
      async run(feeds) {
        const inputs = new Map<string, NdArray<Float32Array | Int32Array>>();
        for (const { name, shape, gather } of packs) inputs.set(name, { data: gather(), shape });
        for (const { values, compute } of hostInputs) {
          compute(feeds).forEach((array, position) => inputs.set(values[position].name, array));
        }
        const results = await session.run(inputs);
        updated.forEach((variables, position) => {
          const result = results[outputs.length + position];
          variables.forEach((variable, i) =>
            write(variable, result.subarray(i * variable.size, (i + 1) * variable.size))
          );
          // The runtime returns a new buffer on each run. Freed at once, its pages serve the next one.
          (result.buffer as ArrayBuffer).transfer(0);
        });
        return Object.fromEntries(outputs.map(({ name, shape }, i) => [name, { data: results[i], shape }]));
      },
      async release() {
        if (sessions.delete(session)) await session.release();
      },
    };
  }

  return {
    description: `ONNX Runtime ${runtime.version} on the CPU, ${threads} ${threads === 1 ? "thread" : "threads"}`,
    settings: { threads },
    compile,
    read: (variables) => Promise.resolve(variables.map((variable) => valueOf(variable).slice())),
    write,
    profile: () => profiler = new Profiler(),
    async close() {
      for (const session of sessions) await session.release();
      sessions.clear();
      values.clear();
    },
  };
}
