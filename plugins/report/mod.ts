/**
 * `report.html`: curves, time spent, the config and predictions in 3D, for one run or several.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { html } from "./callback.ts";

export { createGallery, type FieldSample, type Gallery } from "./gallery.ts";
export { writeReport } from "./write_report.ts";

/** The kinds `report.…`. */
const plugin: Plugin = definePlugin({ name: "report", callbacks: { Html: html } });

export default plugin;
