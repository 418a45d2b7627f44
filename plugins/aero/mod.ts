/**
 * Aerodynamics: learning pressure and velocity on surfaces and in volumes.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { carPressure } from "./car_pressure.ts";
import { fieldMetrics } from "./field_metrics.ts";
import { localGeometry } from "./local_geometry.ts";
import { mirror } from "./mirror.ts";
import { pipeline } from "./pipeline.ts";
import { potentialFlow } from "./potential_flow.ts";
import { trainer } from "./trainer.ts";

export type { Domain } from "./draws.ts";
export { type InputLayout, inputLayoutOf, type PointSet } from "./input_layout.ts";

/** The kinds `aero.…`. */
const plugin: Plugin = definePlugin({
  name: "aero",
  datasets: { CarPressure: carPressure, PotentialFlow: potentialFlow },
  processors: { LocalGeometry: localGeometry, Mirror: mirror },
  pipelines: { Pipeline: pipeline },
  trainers: { Trainer: trainer },
  callbacks: { FieldMetrics: fieldMetrics },
});

export default plugin;
