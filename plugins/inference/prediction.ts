// From a mesh to its fields.
import { ConfigError, EddyError, type NdArray } from "../../core/mod.ts";
import type { Domain } from "../aero/mod.ts";
import type { Mesh } from "../formats/mod.ts";
import type { Properties } from "./batch.ts";
import { directionsOf, type Forces, forcesOn, type Vector } from "./forces.ts";
import { answeredSet } from "./forward.ts";
import { type Plan, planPasses } from "./passes.ts";
import { associationOf, physicalProperties, readsSurface, type Shapes } from "./properties.ts";
import type { Runner } from "./runner.ts";
import { openShape, rowsOf } from "./shape.ts";
import type { Trained } from "./trained.ts";

/** What may be given with a mesh. */
export interface PredictOptions {
  /** The points at which to predict the volume's fields: a mesh or its file. */
  readonly volume?: string | Mesh;
  /** Values of the model's `conditioning_dims`, in place of those that the mesh holds. */
  readonly conditions?: Readonly<Record<string, number | readonly number[]>>;
  /** Multiplies the coordinates to give the units of training. */
  readonly scale?: number;
  /** The direction of drag. It does not turn the flow that the model learned. */
  readonly flow?: Vector;
  /** The direction of lift. */
  readonly up?: Vector;
  /** The most points that one pass answers. By default as many as fit the model, from 4,096 to 65,536. */
  readonly chunkSize?: number;
}

/** The fields on one mesh, in physical units and in the mesh's own order. */
export interface MeshFields {
  /** As it was given. */
  readonly mesh: Mesh;
  /** Whether the arrays have a row for each point or for each cell. */
  readonly association: "point" | "cell";
  /** `[rows, 3]`, in the mesh's units. */
  readonly positions: NdArray<Float32Array>;
  /** `[rows, width]` by name, such as `surface_pressure`. */
  readonly fields: Readonly<Record<string, NdArray<Float32Array>>>;
}

/** What a model says about one shape. */
export interface Prediction {
  /** The fields on the surface, if any were predicted. */
  readonly surface?: MeshFields;
  /** The fields in the volume, if any were predicted. */
  readonly volume?: MeshFields;
  /** Present if it predicts `surface_pressure` and the mesh has faces. */
  readonly forces?: Forces;
}

/** A mesh on its way through the model. */
export interface Case {
  readonly shapes: Shapes;
  /** Those that were given and have fields. */
  readonly domains: readonly Domain[];
  readonly physical: Properties;
  /** After normalizers and processors. */
  readonly sample: Properties;
  readonly plan: Plan;
}

function checkOptions(trained: Trained, { scale = 1, chunkSize = 1, volume }: PredictOptions): void {
  if (!(scale > 0 && scale < Infinity)) throw new ConfigError(`the scale must be a number above 0, found ${scale}`);
  if (!(Number.isInteger(chunkSize) && chunkSize > 0)) {
    throw new ConfigError(`the chunk size must be a whole number above 0, found ${chunkSize}`);
  }
  if (volume === undefined) return;
  if (!readsSurface(trained)) throw new ConfigError("the model reads a volume alone. Give that as the mesh itself.");
  if (!trained.layout.sets.some(({ domain }) => domain === "volume")) {
    throw new ConfigError("the model reads no volume");
  }
}

/** Reads a mesh and does all that comes before the model. */
export async function openCase(trained: Trained, source: string | Mesh, options: PredictOptions): Promise<Case> {
  checkOptions(trained, options);
  const { volume, scale = 1, conditions = {} } = options;
  const shape = await openShape(source, "the mesh", scale);
  const shapes: Shapes = readsSurface(trained)
    ? { surface: shape, ...volume !== undefined && { volume: await openShape(volume, "the volume", scale) } }
    : { volume: shape };
  const domains = trained.layout.sets.flatMap(({ domain, role }) =>
    role !== "context" && shapes[domain] ? [domain] : []
  );
  if (domains.length === 0) {
    throw new ConfigError("the model predicts only in the volume. Give its points as --volume.");
  }
  const physical = physicalProperties(trained, shapes, conditions);
  try {
    const normalized = Object.entries(physical).map(([name, values]) => [
      name,
      trained.normalizersOf(name).reduce((x, link) => link.normalize(x, { training: false }), values),
    ]);
    const sample = await trained.processors.apply(Object.fromEntries(normalized));
    const plan = planPasses(trained, sample, domains, options.chunkSize);
    // Shapes that do not fit the model show here, where the error can name the file.
    plan.batchOf(0);
    return { shapes, domains, physical, sample, plan };
  } catch (error) {
    throw error instanceof EddyError ? new EddyError(`${shape.path}: ${error.message}`) : error;
  }
}

/** A predicted field in physical units. */
export function denormalized(trained: Trained, field: string, values: NdArray<Float32Array>): NdArray<Float32Array> {
  const [name, normalized] = trained.processors.undo(field, values);
  return trained.normalizersOf(name).reduceRight((result, link) => link.denormalize(result), normalized);
}

/** The fields of the case's domains at all of their rows, in physical units. */
async function runPasses(trained: Trained, runner: Runner, { plan, domains, physical }: Case): Promise<Properties> {
  const { layout, log } = trained;
  const joined = Object.entries(layout.fields).flatMap(([field, width]) => {
    const set = answeredSet(layout, field);
    const count = domains.includes(set.domain) ? physical[`${set.domain}_position`].shape[0] : 0;
    return count > 0 ? [{ field, set, data: new Float32Array(count * width), shape: [count, width] }] : [];
  });
  for (let pass = 0; pass < plan.passes; pass++) {
    if (pass > 0) log.status(`pass ${pass + 1} of ${plan.passes}`);
    const [picks, outputs] = [plan.picksOf(pass), await runner.run(plan.batchOf(pass))];
    for (const { field, set, data, shape: [count, width] } of joined) {
      const { rows } = picks.find((pick) => pick.set === set)!;
      // A window that goes round ends with points that have their answer.
      const fresh = Math.min(rows.length, count - pass * rows.length);
      for (let at = 0; at < fresh * width; at++) {
        data[rows[Math.floor(at / width)] * width + at % width] = outputs[field].data[at];
      }
    }
  }
  log.status("");
  return Object.fromEntries(
    joined.map(({ field, data, shape }) => [field, denormalized(trained, field, { data, shape })]),
  );
}

/** Predicts the fields of one mesh. */
export async function predict(
  trained: Trained,
  runner: Runner,
  source: string | Mesh,
  options: PredictOptions,
): Promise<Prediction> {
  const directions = directionsOf(trained, options);
  const opened = await openCase(trained, source, options);
  const all = await runPasses(trained, runner, opened);
  const parts = opened.domains.map((domain): [Domain, MeshFields] => {
    const shape = opened.shapes[domain]!;
    const association = associationOf(trained, shape);
    const spread = (values: NdArray<Float32Array>) =>
      association === "point" && shape.rows ? rowsOf(values, shape.rows) : values;
    const fields = Object.entries(all).filter(([field]) => field.startsWith(`${domain}_`)).map(([field, values]) => {
      if (values.data.every(Number.isFinite)) return [field, spread(values)];
      throw new EddyError(
        `${shape.path}: the model gives NaN or infinity for ${field}. Check the mesh and the run's loss.`,
      );
    });
    const { data, shape: lengths } = spread(opened.physical[`${domain}_position`]);
    const positions = { data: data.map((x) => x / (options.scale ?? 1)), shape: lengths };
    return [domain, { mesh: shape.given, association, positions, fields: Object.fromEntries(fields) }];
  });
  const prediction: Prediction = Object.fromEntries(parts);
  const pressure = all.surface_pressure;
  if (pressure?.shape[1] !== 1) return prediction;
  const { association } = prediction.surface!;
  return { ...prediction, forces: forcesOn(trained, opened.shapes.surface!, { pressure, association }, directions) };
}
