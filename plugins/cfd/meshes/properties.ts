// From a mesh to the properties of a sample, alike in training and in prediction.
import { type Configured, EddyError, messageOf, type NdArray } from "../../../core/mod.ts";
import { asFloat32, type Mesh, vertexNormals } from "../../formats/mod.ts";
import { checkFinite, joinChannels, type Rows } from "../rows.ts";
import { findArray, type MeshFile } from "./arrays.ts";
import { cellCentres, cellNormals, evenNormals, meanOverCells, meanOverPoints } from "./geometry.ts";

/** How a dataset makes a sample of a mesh. */
export interface Recipe {
  readonly association: "point" | "cell";
  /** For each stored property, the arrays that are its channels. */
  readonly arrays: Readonly<Record<string, string | readonly string[]>>;
  readonly pointNormals?: (mesh: Mesh) => Rows;
}

/** Computes one property. `notice` hears of an array that had to be moved between points and cells. */
export type Maker = (file: MeshFile, notice?: (message: string) => void) => Rows;

/** The domain of the meshes whose arrays become these properties. */
export function domainOf(arrays: Recipe["arrays"]): "surface" | "volume" {
  return Object.keys(arrays).some((name) => name.startsWith("volume_")) ? "volume" : "surface";
}

function stored(property: string, name: string, wanted: Recipe["association"]): Maker {
  return (file, notice) => {
    const what = `${file.path}: the array ${JSON.stringify(name)}`;
    if (!/^(surface|volume)_/.test(property)) {
      const { data } = checkFinite(findArray(file, name, "field"), what);
      return { data, shape: [1, data.length] };
    }
    const { association, ...rows } = findArray(file, name, wanted, wanted === "point" ? "cell" : "point");
    checkFinite(rows, what);
    if (association === wanted) return rows;
    const mend = `Set association: ${association} to learn it as it is.`;
    notice?.(`${JSON.stringify(name)} is ${association} data, and gets averaged at each ${wanted}. ${mend}`);
    const moved = wanted === "cell" ? meanOverCells(file.mesh.cells, rows) : meanOverPoints(file.mesh, rows);
    if (moved.data.some(Number.isNaN)) throw new EddyError(`${what} does not reach every ${wanted}. ${mend}`);
    return moved;
  };
}

/** A maker for each property: positions, on a surface normals, and the stored ones, which may replace those. */
export function makersOf(recipe: Recipe, domain: "surface" | "volume"): Record<string, Maker> {
  const { association, arrays, pointNormals = vertexNormals } = recipe;
  const position: Maker = ({ path, mesh }) => {
    const rows = association === "cell" ? cellCentres(mesh) : asFloat32(mesh.points);
    if (rows.data.length === 0) throw new EddyError(`${path} has no ${association}s`);
    return checkFinite(rows, `${path}: the list of positions`);
  };
  const normals: Maker = ({ path, mesh }) => {
    try {
      return (association === "cell" ? cellNormals : pointNormals)(mesh);
    } catch (error) {
      throw error instanceof EddyError ? new EddyError(`${path}: ${messageOf(error)}`) : error;
    }
  };
  const makers: Record<string, Maker> = { [`${domain}_position`]: position };
  if (domain === "surface") makers.surface_normals = normals;
  for (const [property, names] of Object.entries(arrays)) {
    const parts = [names].flat().map((name) => stored(property, name, association));
    makers[property] = (file, notice) => joinChannels(parts.map((part) => part(file, notice)));
  }
  return makers;
}

/** What a dataset would make of a mesh. */
export interface MeshProperties {
  /** What the mesh is taken for. */
  readonly domain: "surface" | "volume";
  /** Whether the properties have a row for each point of the mesh, or for each cell. */
  readonly association: "point" | "cell";
  /** Each computes one property in physical units, so a mesh needs only the arrays of those that get called. */
  readonly getters: Readonly<Record<string, () => NdArray<Float32Array>>>;
}

const RECIPES: Readonly<Record<string, Recipe>> = {
  "cfd.AhmedML": { association: "cell", arrays: {} },
  "cfd.DrivAerML": { association: "cell", arrays: {} },
  "cfd.ShapeNetCar": { association: "point", arrays: {}, pointNormals: evenNormals },
};

/** VTK's numbers for cells with a volume: linear, quadratic and polyhedral. */
const isSolid = (type: number) => (type >= 10 && type <= 16) || (type >= 24 && type <= 27) || type === 42;

/**
 * The positions, normals and mapped arrays of a new mesh, made as `dataset` made those that a model was trained on.
 * For a kind that has no way of its own, they are the points and their area-weighted normals. `path` is for errors.
 */
export function meshProperties(dataset: Configured<"datasets">, mesh: Mesh, path: string): MeshProperties {
  const own = dataset.kind === "cfd.MeshFolder" ? dataset.options as unknown as Recipe : undefined;
  const recipe = own ?? RECIPES[dataset.kind] ?? { association: "point", arrays: {} };
  const domain = own ? domainOf(own.arrays) : mesh.cells.types.some(isSolid) ? "volume" : "surface";
  const getters = Object.entries(makersOf(recipe, domain)).map(([name, make]) => [name, () => make({ path, mesh })]);
  return { domain, association: recipe.association, getters: Object.fromEntries(getters) };
}
