/** The cars of ShapeNet-Car as `paramK/ID`, ascending: those of one split, or all. */
export async function carsOf(split?: "train" | "test"): Promise<string[]> {
  const { GROUPS } = await import("./shapenet_car.ts");
  const cars = GROUPS.flatMap((ids, group) => ids.split(/\s+/).map((id) => `param${group}/${id}`));
  return cars.filter((car) => !split || car.startsWith("param0/") === (split === "test"));
}
