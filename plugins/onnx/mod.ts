/**
 * The CPU backend: graphs are lowered to ONNX models and run by ONNX Runtime. Also the export of a model as a file.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { cpu } from "./cpu.ts";
import type { ExportedModel, Exporting } from "./export/export.ts";

export type { ExportedModel, Exporting, Port } from "./export/export.ts";

/** Writes a forward pass with its weights as a file of standard operators, in which some axes have any length. */
export async function exportOnnx(exporting: Exporting): Promise<ExportedModel> {
  return (await import("./export/export.ts")).exportOnnx(exporting);
}

/** The kinds `onnx.…`. */
const plugin: Plugin = definePlugin({ name: "onnx", backends: { Cpu: cpu } });

export default plugin;
