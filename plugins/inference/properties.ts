// The physical properties that a model needs, from a mesh and what was given with it.
import { ConfigError, EddyError, type NdArray, suggest } from "../../core/mod.ts";
import type { Domain } from "../aero/mod.ts";
import { meshProperties } from "../cfd/mod.ts";
import { asFloat32 } from "../formats/mod.ts";
import { wallDistances } from "../geometry/mod.ts";
import type { Properties } from "./batch.ts";
import { checkBounds } from "./bounds.ts";
import type { Shape } from "./shape.ts";
import type { Trained } from "./trained.ts";
import { surroundings } from "./volume.ts";

type Rows = NdArray<Float32Array>;
type Getters = Readonly<Record<string, () => Rows>>;

/** The meshes of one prediction. */
export type Shapes = Readonly<Partial<Record<Domain, Shape>>>;

/** Values of conditions by name. */
export type Conditions = Readonly<Record<string, number | readonly number[]>>;

/** Whether the model reads the surface. If not, the mesh that it gets is a volume. */
export function readsSurface({ layout }: Trained): boolean {
  return layout.sets.some(({ domain }) => domain === "surface");
}

/** Whether the properties of training lay at points or at cell centres. */
export function associationOf({ dataset }: Trained, { mesh, path }: Shape): "point" | "cell" {
  return meshProperties(dataset, mesh, path).association;
}

function once<Value>(make: () => Value): () => Value {
  let made: Value | undefined;
  return () => made ??= make();
}

function surfaceGetters({ dataset }: Trained, { mesh, path }: Shape): Getters {
  const { domain, getters } = meshProperties(dataset, mesh, path);
  if (domain === "surface") return Object.fromEntries(Object.entries(getters).map(([name, get]) => [name, once(get)]));
  throw new EddyError(
    `${path} has solid cells, but the model needs surface_position. Give it the surface, and this file as --volume.`,
  );
}

function volumeGetters(trained: Trained, { volume }: Shapes, get: (name: string) => Rows): Getters {
  if (!volume) {
    const wall = () => ({ surface_position: get("surface_position"), surface_normals: get("surface_normals") });
    const made = once(() => surroundings(trained, wall()));
    const names = ["volume_position", "volume_normals", "volume_sdf"];
    return Object.fromEntries(names.map((name) => [name, () => made()[name]]));
  }
  const { domain, getters } = meshProperties(trained.dataset, volume.mesh, volume.path);
  // A bare cloud of points does not show that it is a volume.
  const own = { ...domain === "volume" && getters, volume_position: once(getters[`${domain}_position`]) };
  if (!readsSurface(trained)) return own;
  const fromWall = once(() => wallDistances(own.volume_position(), get("surface_position")));
  const storedOr = (name: string, at: number) => () => storedIn(volume, name, trained) ?? fromWall()[at];
  return { volume_sdf: storedOr("volume_sdf", 0), volume_normals: storedOr("volume_normals", 1), ...own };
}

/** The array of a mesh that has a property's own name. */
function storedIn(shape: Shape, name: string, trained: Trained): Rows | undefined {
  const isCondition = Object.hasOwn(trained.layout.conditions, name);
  const arrays = shape.mesh[`${isCondition ? "field" : associationOf(trained, shape)}Data`] ?? {};
  if (!Object.hasOwn(arrays, name)) return undefined;
  const { data, shape: [count] } = asFloat32(arrays[name]);
  if (!data.every(Number.isFinite)) throw new EddyError(`${shape.path}: the array "${name}" holds NaN or infinity`);
  return { data, shape: isCondition ? [1, data.length] : [count, data.length / count] };
}

function conditionGetters({ layout: { conditions: widths } }: Trained, conditions: Conditions): Getters {
  return Object.fromEntries(
    Object.entries(conditions).map(([name, values]) => {
      if (!Object.hasOwn(widths, name)) {
        const hint = Object.keys(widths).length > 0 ? suggest(name, Object.keys(widths)) : "It has none.";
        throw new ConfigError(`the model has no condition "${name}". ${hint}`);
      }
      const data = Float32Array.from([values].flat());
      if (data.length === widths[name] && data.every(Number.isFinite)) {
        return [name, () => ({ data, shape: [1, data.length] })];
      }
      throw new ConfigError(`the condition ${name} needs ${widths[name]} finite number(s), found ${values}`);
    }),
  );
}

/** All properties that the model needs. One error names all that cannot be had. */
export function physicalProperties(trained: Trained, shapes: Shapes, conditions: Conditions): Properties {
  const { processors: { needed, optional }, layout } = trained;
  const main = shapes.surface ?? shapes.volume!;
  const getters: Getters = {
    ...shapes.surface && surfaceGetters(trained, shapes.surface),
    ...volumeGetters(trained, shapes, get),
    ...conditionGetters(trained, conditions),
  };
  function get(name: string): Rows {
    const shape = name.startsWith("volume_") ? shapes.volume : main;
    try {
      if (Object.hasOwn(getters, name)) return getters[name]();
      if (!shape) throw new EddyError("give a mesh that has it as --volume");
      const isCondition = Object.hasOwn(layout.conditions, name);
      throw new EddyError(
        `${shape.path} has no ${isCondition ? "field" : associationOf(trained, shape)} array of that name`,
      );
    } catch (error) {
      const stored = error instanceof EddyError && shape && storedIn(shape, name, trained);
      if (stored) return stored;
      throw error;
    }
  }

  const found: Record<string, Rows> = {};
  for (const [domain, { path }] of Object.entries(shapes)) {
    checkBounds(trained, path, `${domain}_position`, found[`${domain}_position`] = get(`${domain}_position`));
  }
  const missing = [...needed, ...optional].flatMap((name) => {
    try {
      found[name] = get(name);
      return [];
    } catch (error) {
      if (!(error instanceof EddyError)) throw error;
      const width = layout.conditions[name];
      const mend = width ? ` Give it as --conditions ${name}=${Array(width).fill("X")}` : "";
      return optional.includes(name) ? [] : [`  ${name}: ${error.message.replace(/\.?$/, ".")}${mend}`];
    }
  });
  if (missing.length > 0) {
    throw new EddyError([`${main.path} lacks inputs that the model needs:`, ...missing].join("\n"));
  }
  return found;
}
