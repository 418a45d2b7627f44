// Noether's layout: a folder for each sample, with one `.pt` file for each property.

/** For each property, the name of its file without `.pt`. */
export type FileNames = Readonly<Record<string, string>>;

/** ShapeNet-Car. */
export const SHAPENET_CAR_FILES: FileNames = {
  surface_position: "surface_points",
  surface_pressure: "surface_pressure",
  surface_normals: "surface_normals",
  volume_position: "volume_points",
  volume_velocity: "volume_velocity",
  volume_sdf: "volume_sdf",
  volume_normals: "volume_normals",
};

/** AhmedML and DrivAerML, the two datasets of the CAE ML collection. */
export const CAEML_FILES: FileNames = {
  surface_position: "surface_position_vtp",
  surface_pressure: "surface_pressure",
  surface_friction: "surface_wallshearstress",
  volume_position: "volume_cell_position",
  volume_velocity: "volume_cell_velocity",
  volume_pressure: "volume_cell_totalpcoeff",
  volume_vorticity: "volume_cell_vorticity",
};

/** DrivAerNet++. */
export const DRIVAERNET_FILES: FileNames = {
  surface_position: "surface_position",
  surface_pressure: "surface_p",
  surface_friction: "surface_wallShearStress",
  volume_position: "volume_position",
  volume_velocity: "volume_U",
  volume_pressure: "volume_p",
  volume_vorticity: "volume_vorticity",
};

/** Emmi-Wing. */
export const EMMI_WING_FILES: FileNames = {
  surface_position: "surface_position",
  surface_pressure: "surface_pressure",
  surface_friction: "surface_wall_shear_stress",
  volume_position: "volume_position",
  volume_velocity: "volume_velocity",
  volume_pressure: "volume_pressure",
  volume_vorticity: "volume_vorticity",
};

/** The number of channels of a property of these datasets. */
export function widthOf(property: string): number {
  return /_(pressure|sdf)$/.test(property) ? 1 : 3;
}
