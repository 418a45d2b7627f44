// Weights and optimizer states in files that other programs wrote.
import { extname } from "node:path";
import { ConfigError, EddyError, type NdArray, type Values } from "../../core/mod.ts";
import { asFloat32, isStoredArray, readSafetensors, readTorch, type TorchValue } from "../formats/mod.ts";
import { optimizerFile, type WeightFile } from "./noether_run.ts";

type Dict = Readonly<Record<string, TorchValue | undefined>>;
type Named = [string, NdArray<Float32Array>];

const dictOf = (value: TorchValue | undefined): Dict => isStoredArray(value) ? {} : Object(value);
const below = (scope: string, name: string) => scope ? `${scope}.${name}` : name;

function tensorsIn(dict: Dict): Named[] {
  return Object.entries(dict).flatMap(([name, value]): Named[] =>
    isStoredArray(value) ? [[name, asFloat32(value)]] : []
  );
}

async function stateDict(path: string): Promise<Named[]> {
  const extension = extname(path).toLowerCase();
  if (extension === ".safetensors") return tensorsIn((await readSafetensors(path)).tensors);
  if (![".th", ".pt", ".pth"].includes(extension)) {
    throw new ConfigError(`${path}: expected a .safetensors, .th, .pt or .pth file, or the folder of a checkpoint`);
  }
  const saved = dictOf(await readTorch(path));
  const tensors = tensorsIn(saved.state_dict ? dictOf(saved.state_dict) : saved);
  if (tensors.length > 0) return tensors;
  const found = Object.keys(saved).slice(0, 10).join(", ") || "no names";
  throw new EddyError(`${path}: expected tensors by name, alone or under "state_dict"; found ${found}`);
}

/** The weights in these files, by their names in the whole model. */
export async function readWeights(files: readonly WeightFile[]): Promise<Values> {
  const weights = new Map<string, NdArray<Float32Array>>();
  for (const { path, scope } of files) {
    for (const [name, values] of await stateDict(path)) {
      // Noether's embeddings keep their zero padding as a buffer.
      if (!/(^|\.)padding_tensor$/.test(name)) weights.set(below(scope, name), values);
    }
  }
  return weights;
}

/** One parameter's slots. For its count of steps n, Eddy's Adam keeps 1 - βⁿ. */
function slotsOf({ step, ...state }: Dict, betas: TorchValue | undefined): Named[] {
  const steps = Number(isStoredArray(step) ? step.data[0] : step);
  const rates = state.exp_avg_sq ? Array.isArray(betas) ? betas : [0.9, 0.999] : [];
  const corrections = rates.map((beta, at): Named => [
    `correction${at + 1}`,
    { data: Float32Array.of(1 - Number(beta) ** steps), shape: [] },
  ]);
  return [...tensorsIn(state), ...corrections];
}

/** The optimizer's slots beside these files. They are stored by position, which `param_idx_to_name` explains. */
export async function readSlots(files: readonly WeightFile[]): Promise<Values> {
  const slots = new Map<string, NdArray<Float32Array>>();
  for (const { path: weights, scope } of files) {
    const path = optimizerFile(weights);
    if (!path) throw new ConfigError(`${weights} holds only weights. Leave load_optim off.`);
    const { state, param_groups, param_idx_to_name } = dictOf(await readTorch(path));
    if (!state || !param_idx_to_name) throw new EddyError(`${path}: expected "state" and "param_idx_to_name" in it`);
    const groups = Object.values(dictOf(param_groups)).map(dictOf);
    for (const [index, own] of Object.entries(dictOf(state))) {
      const name = dictOf(param_idx_to_name)[index];
      if (typeof name !== "string") throw new EddyError(`${path}: param_idx_to_name has no name for ${index}`);
      const group = groups.find(({ params }) => Array.isArray(params) && params.includes(Number(index)));
      for (const [slot, values] of slotsOf(dictOf(own), group?.betas)) {
        if (values.data.some(Number.isNaN)) throw new EddyError(`${path}: the ${slot} of ${name} is not a number`);
        slots.set(below(scope, `${name}.${slot}`), values);
      }
    }
  }
  return slots;
}

/** The epoch at which Noether saved a file of weights. */
export async function epochOf({ path }: WeightFile): Promise<number> {
  return Number(dictOf(dictOf(await readTorch(path)).training_iteration).epoch ?? 0);
}
