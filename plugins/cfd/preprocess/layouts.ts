import { ahmedMl, drivAerMl } from "./caeml.ts";
import { drivAerNet } from "./drivaernet.ts";
import { emmiWing } from "./emmi_wing.ts";
import type { Layout } from "./layout.ts";
import { shapeNetCar } from "./shapenet_car.ts";

/** The raw layouts by the names that the command line takes. */
export const LAYOUTS: Readonly<Record<string, Layout>> = {
  shapenet_car: shapeNetCar,
  ahmedml: ahmedMl,
  drivaerml: drivAerMl,
  drivaernet: drivAerNet,
  emmi_wing: emmiWing,
};
