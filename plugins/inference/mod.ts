/**
 * A trained model in daily use: fields and forces for new meshes, and the model as an ONNX file. It registers no kinds.
 * @module
 */
export { outputPaths, type PredictionFormat, writePrediction } from "./files.ts";
export type { Forces, Vector } from "./forces.ts";
export type { ModelSample } from "./portable.ts";
export { openPredictor, type Predictor } from "./predictor.ts";
export type { MeshFields, Prediction, PredictOptions } from "./prediction.ts";
export type { TrainedChoice } from "./trained.ts";
