// The model's forward pass in evaluation mode.
import { constant, EddyError, formatShape, input, nodesOf, Random, sameShape, trace } from "../../core/mod.ts";
import type { Batch, Model, Tensor, Tensors } from "../../core/mod.ts";
import type { InputLayout, PointSet } from "../aero/mod.ts";
import { batchOf, countTo, madeUp, variableProperties } from "./batch.ts";

/** A batch together with what the model prepares for it. */
export function prepared(model: Model, batch: Batch): Batch {
  return { ...batch, ...model.prepare?.(batch) };
}

/** The graph's input for an array of a batch. */
export function inputFor(name: string, { data, shape }: Batch[string]): Tensor {
  return input(name, shape, data instanceof Int32Array ? "int32" : "float32");
}

/** The graph's inputs for a whole batch. */
export function inputsFor(batch: Batch): Tensors {
  return Object.fromEntries(Object.entries(batch).map(([key, array]) => [key, inputFor(key, array)]));
}

/** The set at whose points a field is predicted. */
export function answeredSet({ sets }: InputLayout, field: string): PointSet {
  return sets.find(({ domain, role }) => role !== "context" && field.startsWith(`${domain}_`))!;
}

/** Traces the model, and gives each of the layout's fields as `[points, width]` in normalized units. */
export function traceFields(model: Model, layout: InputLayout, seed: number, inputs: Tensors): Tensors {
  // The key of evaluation, for a model that draws noise.
  const randomKeys = constant(Int32Array.of(Random.of(seed, "evaluation").uint32()));
  const outputs = trace({ training: false, randomKeys }, () => model.forward(inputs));
  return Object.fromEntries(
    Object.entries(layout.fields).map(([field, width]) => {
      const { name, outputPrefix = "" } = answeredSet(layout, field);
      const [output, shape] = [outputs[outputPrefix + field], [1, inputs[`${name}_position`].dim(-2), width]];
      if (output && sameShape(output.shape, shape)) return [field, output.reshape(shape.slice(1))];
      const found = Object.entries(outputs).map(([key, { shape }]) => `${key} ${formatShape(shape)}`).join(", ");
      throw new EddyError(
        `the model must give ${outputPrefix}${field} ${formatShape(shape)} for ${name}_position, but gives ${found}`,
      );
    }),
  );
}

const TRIAL_POINTS = 16;

/** The layout without the arrays that the model ignores, so that no mesh is asked for them. */
export function withoutUnread(layout: InputLayout, model: Model, seed: number): InputLayout {
  const sample = madeUp(variableProperties(layout), layout, TRIAL_POINTS);
  const batch = batchOf(layout, sample, layout.sets.map((set) => ({ set, rows: countTo(TRIAL_POINTS) })));
  const read = new Set<string | symbol>();
  const watched = new Proxy(batch, { get: (target, key) => (read.add(key), Reflect.get(target, key)) });
  const fields = traceFields(model, layout, seed, inputsFor({ ...batch, ...model.prepare?.(watched) }));
  for (const { op } of nodesOf(Object.values(fields))) if (op.type === "input") read.add(op.name);
  const sets = layout.sets.flatMap((set) => {
    const arrays = Object.entries(set.arrays);
    if (set.role === "context" && !arrays.some(([key]) => read.has(key))) return [];
    return [{
      ...set,
      arrays: Object.fromEntries(arrays.filter(([key]) => read.has(key) || key.endsWith("_position"))),
    }];
  });
  const conditions = Object.fromEntries(Object.entries(layout.conditions).filter(([name]) => read.has(name)));
  return { ...layout, sets, conditions };
}
