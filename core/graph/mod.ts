export { gradients } from "./autodiff.ts";
export type { Backend, KernelTime, Profile, Program } from "./backend.ts";
export { attention, type AttentionSettings, concat, constant, input, uniform, where } from "./functions.ts";
export * from "./graph.ts";
export * from "./host_values.ts";
export * from "./ops.ts";
export * from "./scope.ts";
export { type Axes, type Operand, Tensor, Variable } from "./tensor.ts";
export { isTraining, ShapeError, trace, type TraceMode } from "./tracing.ts";
