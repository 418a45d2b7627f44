import { build } from "./build.ts";

/** Every backend that the conformance suite and the models' oracles run on. `open()` gives a promise of a new one. */
export const BACKENDS = [
  { name: "cpu", open: () => build("backends", { kind: "onnx.Cpu", threads: 2 }) },
  { name: "gpu", open: () => build("backends", { kind: "webgpu.Gpu" }) },
];
