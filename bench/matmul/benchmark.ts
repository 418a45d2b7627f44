import { type Benchmark, race, script } from "../harness.ts";

/** The side of the matrices. */
export const SIZE = 512;

/** A product of two square matrices on WebGPU, with each schedule, and on the CPU for scale. */
export const matmul: Benchmark = {
  name: "webgpu-matmul",
  title: `a ${SIZE}³ matrix product`,
  run: () =>
    race({
      WebGPU: script("matmul/eddy.ts", JSON.stringify({ kind: "webgpu.Gpu" })),
      "WebGPU, workgroup": script("matmul/eddy.ts", JSON.stringify({ kind: "webgpu.Gpu", schedule: "workgroup" })),
      CPU: script("matmul/eddy.ts", JSON.stringify({ kind: "onnx.Cpu" })),
    }).map((row) => ({ ...row, note: `${(2 * SIZE ** 3 / row.medianSeconds / 1e9).toFixed(1)} GFLOP/s` })),
};
