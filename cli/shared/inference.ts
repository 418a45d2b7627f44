// What `predict` and `export` share.
import { existsSync } from "node:fs";
import { loadPredictor } from "../../api/predict.ts";
import { ConfigError } from "../../core/mod.ts";
import type { PredictOptions, Predictor } from "../../plugins/inference/mod.ts";
import { type Given, isOverride } from "../command.ts";

/** The options that choose a model. */
export const MODEL_OPTIONS = {
  checkpoint: { value: "TAG", help: "latest (the default), best, or a position such as E3 or U30." },
  weights: { value: "SET", help: "Averages such as ema=0.999, in place of the model's own." },
  dataset: { value: "KEY", help: "Whose pipeline to follow: test, else val, else the training set." },
} as const;

/** The options that go with a mesh. */
export const MESH_OPTIONS = {
  scale: { value: "FACTOR", help: "Brings coordinates to the units of training: 0.001 for mm to m." },
  volume: { value: "MESH", help: "The points at which to predict the volume's fields." },
  conditions: { value: "SET", help: "Values of conditions, as in 'inflow=30,0.1 height=2'." },
  chunk: { value: "POINTS", help: "The most points in one pass; by default 4096 to 65536, by the model." },
} as const;

/** Parts paths from overrides. A file that exists is a path, whatever its name. */
export function splitArguments(rest: readonly string[]): { paths: string[]; overrides: string[] } {
  const overrides = rest.filter((argument) => isOverride(argument) && !existsSync(argument));
  return { paths: rest.filter((argument) => !overrides.includes(argument)), overrides };
}

/** The finite numbers between commas, or nothing if the text holds anything else. */
export function numbersOf(text: string): number[] | undefined {
  const numbers = text.split(",").map((part) => part.trim() === "" ? NaN : Number(part));
  return numbers.every(Number.isFinite) ? numbers : undefined;
}

function numberOf(option: string, text: string | undefined): number | undefined {
  const numbers = text === undefined ? [undefined] : numbersOf(text);
  if (numbers?.length === 1) return numbers[0];
  throw new ConfigError(`--${option} needs a number, found "${text}"`);
}

function conditionsOf(text = ""): Record<string, number[]> {
  return Object.fromEntries(
    text.replace(/\s*([,=])\s*/g, "$1").split(/[\s;]+/).filter(Boolean).map((entry) => {
      const [, name, values = ""] = /^([^=]+)=(.*)$/.exec(entry) ?? [];
      const numbers = numbersOf(values);
      if (numbers) return [name, numbers];
      throw new ConfigError(`--conditions needs NAME=NUMBER,NUMBER,… with spaces between names, found "${entry}"`);
    }),
  );
}

/** `MESH_OPTIONS` as the library takes them. */
export function meshOptionsOf({ scale, volume, conditions, chunk }: Given<typeof MESH_OPTIONS>): PredictOptions {
  return {
    volume,
    conditions: conditionsOf(conditions),
    scale: numberOf("scale", scale),
    chunkSize: numberOf("chunk", chunk),
  };
}

/** Loads a model for the time that `work` takes. With `--json`, the standard output is left to that. */
export async function withPredictor(
  run: string,
  { checkpoint, weights, dataset, json }: Given<typeof MODEL_OPTIONS> & { readonly json?: true },
  overrides: readonly string[],
  work: (predictor: Predictor) => Promise<void>,
): Promise<void> {
  const predictor = await loadPredictor(run, { checkpoint, weights, dataset, overrides, quiet: json });
  await work(predictor).finally(() => predictor.close());
}
