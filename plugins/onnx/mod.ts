/**
 * The CPU backend: graphs are lowered to ONNX models and run by ONNX Runtime.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { cpu } from "./cpu.ts";

const plugin: Plugin = definePlugin({ name: "onnx", backends: { Cpu: cpu } });

export default plugin;
