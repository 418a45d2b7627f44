// The model as an ONNX file: its inputs are properties in physical units, without a batch axis.
import { concat, constant, EddyError, input, type NdArray, type Tensor, type Tensors } from "../../core/mod.ts";
import type { PointSet } from "../aero/mod.ts";
import { type ExportedModel, exportOnnx } from "../onnx/mod.ts";
import {
  batchOf,
  countTo,
  isFlat,
  madeUp,
  type Pick,
  type Properties,
  propertiesOf,
  variableProperties,
} from "./batch.ts";
import { inputFor, prepared, traceFields } from "./forward.ts";
import { type Case, denormalized } from "./prediction.ts";
import type { Runner } from "./runner.ts";
import { rowsOf } from "./shape.ts";
import type { Trained } from "./trained.ts";

/** Of the names and the meaning of a file's inputs and outputs. */
const FORMAT_VERSION = 1;
const TRIAL_POINTS = 64;

/** The input that holds a property at the points of a set: `surface_normals`, or `surface_query_normals`. */
function inputName({ name, domain }: PointSet, property: string): string {
  return name === domain ? property : `${name}_${property.replace(`${domain}_`, "")}`;
}

const pointAxis = ({ name }: PointSet) => `${name}_points`;
const supernodeAxis = ({ flat }: PointSet) => flat?.supernodes ? "supernodes" : undefined;
const withoutBatch = (shape: readonly number[]) => shape.length > 1 && shape[0] === 1 ? shape.slice(1) : shape;

/** The properties that sample processors make or change. They run on the host, so the file takes their results. */
async function processedProperties({ layout, processors }: Trained): Promise<Set<string>> {
  const widths = variableProperties(layout);
  const read = [...processors.needed, ...processors.optional]
    .map((name) => [name, widths[name] ?? (/_(position|normals)$/.test(name) ? 3 : 1)]);
  const before = madeUp(Object.fromEntries(read), layout, TRIAL_POINTS);
  const after = await processors.apply(before);
  const processed = Object.keys(widths).filter((name) => after[name] !== before[name]);
  const targets = madeUp(layout.fields, layout, 1);
  const stuck = processed.find((name) => name.endsWith("_position")) ??
    Object.keys(targets).find((field) => processors.undo(field, targets[field])[1] !== targets[field]);
  if (!stuck) return new Set(processed);
  throw new EddyError(
    `a sample processor changes ${stuck}, which an exported model cannot do. Make that one of the dataset's normalizers.`,
  );
}

function inGraph({ normalizersOf, chainOf }: Trained, property: string) {
  return normalizersOf(property).map(({ graph }, at) => {
    if (graph) return graph;
    throw chainOf(property)[at].error("this normalizer has no `graph`, so it cannot be exported");
  });
}

function traceAt(trained: Trained, processed: ReadonlySet<string>, sizes: Readonly<Record<string, number>>): Tensors {
  const { layout, model, seed } = trained;
  const picks = layout.sets.map((set): Pick => {
    const rows = countTo(sizes[pointAxis(set)]);
    return { set, rows, supernodes: countTo(sizes.supernodes ?? 0).map((at) => at % rows.length) };
  });
  const sample = madeUp(variableProperties(layout), layout, Math.max(...Object.values(sizes)));
  const batch = prepared(model, batchOf(layout, sample, picks));
  const normalized = (property: string, values: Tensor) =>
    processed.has(property) ? values : inGraph(trained, property).reduce((x, link) => link.normalize(x), values);

  const inputs: Record<string, Tensor> = {};
  for (const { set, rows: { length } } of picks) {
    for (const [key, widths] of Object.entries(set.arrays)) {
      const parts = Object.entries(widths).map(([property, width]) =>
        Object.hasOwn(layout.constants, property)
          ? constant(layout.constants[property], [length, width])
          : normalized(property, input(inputName(set, property), [length, width]))
      );
      inputs[key] = isFlat(set, key) ? concat(parts, 1) : concat(parts, 1).unsqueeze(0);
    }
  }
  for (const [name, width] of Object.entries(layout.conditions)) {
    inputs[name] = normalized(name, input(name, [width])).reshape(batch[name].shape);
  }
  for (const [key, { data, shape }] of Object.entries(batch)) {
    inputs[key] ??= inputFor(key, { data, shape: withoutBatch(shape) }).reshape(shape);
  }
  const fields = Object.entries(traceFields(model, layout, seed, inputs)).map(([field, values]) => {
    const [name] = trained.processors.undo(field, madeUp(layout.fields, layout, 1)[field]);
    return [field, inGraph(trained, name).reduceRight((x, link) => link.denormalize(x), values)];
  });
  return Object.fromEntries(fields);
}

/** The ONNX file of a model. */
export async function exportModel(trained: Trained): Promise<ExportedModel> {
  const processed = await processedProperties(trained);
  if (processed.size > 0) {
    trained.log.warn(
      `sample processors make ${[...processed].join(", ")}, so the file takes that as an input. ` +
        "--sample, or sampleOf() in code, computes it for a mesh.",
    );
  }
  const { sets } = trained.layout;
  return exportOnnx({
    axes: [...new Set(sets.flatMap((set) => [pointAxis(set), supernodeAxis(set) ?? []].flat()))],
    trace: (sizes) => traceAt(trained, processed, sizes),
    weights: trained.weights,
    metadata: { eddy_format_version: String(FORMAT_VERSION) },
  });
}

/** Arrays for an exported model, and what it must make of them. */
export interface ModelSample {
  /** The model's inputs by name. */
  readonly inputs: Readonly<Record<string, NdArray>>;
  /** What the model gives for them. */
  readonly outputs: Readonly<Record<string, NdArray<Float32Array>>>;
}

/** The first pass of a prediction, as the inputs and outputs of the exported model. */
export async function firstPass(
  trained: Trained,
  runner: Runner,
  file: ExportedModel,
  opened: Case,
): Promise<ModelSample> {
  const { plan, physical, sample } = opened;
  const processed = await processedProperties(trained);
  const valuesOf = (property: string) => (processed.has(property) ? sample : physical)[property];
  const batch = plan.batchOf(0);
  const arrays: Record<string, NdArray> = {};
  for (const [key, { data, shape }] of Object.entries(batch)) arrays[key] = { data, shape: withoutBatch(shape) };
  for (const [name, width] of Object.entries(trained.layout.conditions)) {
    arrays[name] = { ...valuesOf(name), shape: [width] };
  }
  for (const { set, rows } of plan.picksOf(0)) {
    for (const property of Object.keys(propertiesOf([set])).filter((name) => valuesOf(name))) {
      arrays[inputName(set, property)] = rowsOf(valuesOf(property), rows);
    }
  }
  const outputs: Properties = await runner.run(batch);
  return {
    inputs: Object.fromEntries(file.inputs.map(({ name }) => [name, arrays[name]])),
    outputs: Object.fromEntries(
      Object.entries(outputs).map(([field, values]) => [field, denormalized(trained, field, values)]),
    ),
  };
}
