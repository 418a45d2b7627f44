import { join } from "node:path";
import * as v from "valibot";
import { define, described, EddyError, type Entry, formatShape, type NdArray, readText } from "../../core/mod.ts";
import { oncePerReading } from "../datasets/mod.ts";
import { asFloat32, type Mesh, readMesh, readNpy, vertexNormals } from "../formats/mod.ts";
import { oneRoot, resolveRoot, rootFields } from "../storage/mod.ts";

const VERTICES = 3586;

/** The pressure files also cover points that are not on the car, from position 16 on. */
const SURPLUS = { start: 16, count: 96 };

/** The entry of `aero.CarPressure`. */
export const carPressure: Entry<"datasets"> = define(
  described(
    "Surface pressure on the watertight ShapeNet cars: `surface_position`, `surface_pressure`, `surface_normals`.",
    v.pipe(
      v.strictObject({
        ...rootFields("The folder with `train.txt`, `test.txt` and `data/`."),
        split: v.picklist(["train", "test"]),
      }),
      oneRoot(),
    ),
  ),
  async (options, context) => {
    const folders = await listCars(await resolveRoot(options, context), options.split);
    const meshPath = (index: number) => join(folders[index], "tri_mesh.ply");
    const meshOf = oncePerReading((index) => readMesh(meshPath(index)));
    return {
      length: folders.length,
      metadata: { point_counts: { surface: VERTICES } },
      describe: (index) => folders[index],
      getters: {
        surface_position: async (index, reading) => asFloat32((await meshOf(index, reading)).points),
        surface_pressure: async (index, reading) =>
          readPressure(join(folders[index], "press.npy"), await meshOf(index, reading), meshPath(index)),
        surface_normals: async (index, reading) => vertexNormals(await meshOf(index, reading)),
      },
    };
  },
);

async function listCars(root: string, split: string): Promise<string[]> {
  const list = join(root, `${split}.txt`);
  const ids = await readText(list).then((content) => content.split(/[\s,]+/).filter(Boolean), (error) => {
    throw new EddyError(`${error.message}\nThe dataset's root is the folder with train.txt, test.txt and data/.`);
  });
  if (ids.length === 0) throw new EddyError(`${list}: expected ids of cars with commas between them, found none`);
  return ids.map((id) => join(root, "data", id));
}

async function readPressure(path: string, mesh: Mesh, meshPath: string): Promise<NdArray<Float32Array>> {
  const { data, shape } = asFloat32(await readNpy(path));
  const [vertices] = mesh.points.shape;
  const isColumn = shape.includes(data.length);
  if (isColumn && data.length === vertices) return { data, shape: [vertices, 1] };
  if (!isColumn || data.length !== vertices + SURPLUS.count) {
    throw new EddyError(
      `${path}: found ${formatShape(shape)} values for the ${vertices} points of ${meshPath}. Expected ` +
        `${vertices + SURPLUS.count}, as the dataset ships them, or one for each point.`,
    );
  }
  data.copyWithin(SURPLUS.start, SURPLUS.start + SURPLUS.count);
  return { data: data.subarray(0, vertices), shape: [vertices, 1] };
}
