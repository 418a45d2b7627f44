/**
 * Aerodynamics: learning pressure and velocity on surfaces and in volumes.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { carPressure } from "./car_pressure.ts";
import { pipeline } from "./pipeline.ts";
import { potentialFlow } from "./potential_flow.ts";

const plugin: Plugin = definePlugin({
  name: "aero",
  datasets: { CarPressure: carPressure, PotentialFlow: potentialFlow },
  pipelines: { Pipeline: pipeline },
});

export default plugin;
