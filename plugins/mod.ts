/**
 * The built-in plugins, as a lazy table: a run imports only those that its config names.
 * @module
 */
import type { Builtins } from "../core/mod.ts";

const builtins: Builtins = {
  url: import.meta.url,
  plugins: {
    // One line for each plugin, in alphabetical order.
    aero: () => import("./aero/mod.ts"),
    callbacks: () => import("./callbacks/mod.ts"),
    cfd: () => import("./cfd/mod.ts"),
    checkpoints: () => import("./checkpoints/mod.ts"),
    datasets: () => import("./datasets/mod.ts"),
    images: () => import("./images/mod.ts"),
    models: () => import("./models/mod.ts"),
    noether: () => import("./noether/mod.ts"),
    normalizers: () => import("./normalizers/mod.ts"),
    onnx: () => import("./onnx/mod.ts"),
    optimizers: () => import("./optimizers/mod.ts"),
    pipeline: () => import("./pipeline/mod.ts"),
    profiler: () => import("./profiler/mod.ts"),
    report: () => import("./report/mod.ts"),
    samplers: () => import("./samplers/mod.ts"),
    schedules: () => import("./schedules/mod.ts"),
    storage: () => import("./storage/mod.ts"),
    torch: () => import("./noether/mod.ts"),
    trackers: () => import("./trackers/mod.ts"),
    trainers: () => import("./trainers/mod.ts"),
    transforms: () => import("./transforms/mod.ts"),
    tutorial: () => import("./noether/mod.ts"),
    webgpu: () => import("./webgpu/mod.ts"),
    wrappers: () => import("./wrappers/mod.ts"),
  },
  defaultKinds: { optimizers: "optimizers.AdamW" },
  accelerators: {
    auto: [{ kind: "webgpu.Gpu", allow_software: false }, { kind: "onnx.Cpu" }],
    cpu: [{ kind: "onnx.Cpu" }],
    gpu: [{ kind: "webgpu.Gpu" }],
    mps: [{ kind: "webgpu.Gpu" }],
  },
  launcher: {
    // mpirun comes first: within a job, its ranks also inherit what SLURM says of mpirun's own helpers.
    counters: ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"],
    load: async () => (await import("./mpi/mod.ts")).launcher,
  },
};

export default builtins;
