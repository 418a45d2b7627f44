/**
 * Predicts fields and forces for new meshes. `--help` says how.
 * @module
 */
import process from "node:process";
import { ConfigError, EddyError } from "../core/mod.ts";
import { type Forces, outputPaths, type Vector, writePrediction } from "../plugins/inference/mod.ts";
import { main, print } from "./command.ts";
import {
  MESH_OPTIONS,
  meshOptionsOf,
  MODEL_OPTIONS,
  numbersOf,
  splitArguments,
  withPredictor,
} from "./shared/inference.ts";

function directionOf(option: string, text: string | undefined): Vector | undefined {
  if (text === undefined) return undefined;
  const [, sign, letter] = /^([+-]?)([xyz])$/.exec(text.toLowerCase()) ?? [];
  const numbers = letter ? [..."xyz"].map((axis) => axis === letter ? Number(`${sign}1`) : 0) : numbersOf(text);
  if (numbers?.length === 3) return [numbers[0], numbers[1], numbers[2]];
  throw new ConfigError(`--${option} needs an axis such as x or -z, or three numbers such as 1,0,0.1; found "${text}"`);
}

function describe({ drag, lift, flow, up }: Forces): string {
  const [short, digits] = [4, 6].map((count) => (x: number) => Number(x.toPrecision(count)));
  return `  pressure drag ${digits(drag)} along ${flow.map(short)}  lift ${digits(lift)} along ${up.map(short)}`;
}

await main({
  usage: `Usage: predict RUN INPUT… --out DIR [OVERRIDE…]

Writes a model's fields for each input mesh, in physical units, and prints the pressure's drag and lift.
RUN is OUTPUT_PATH/RUN_ID/STAGE_NAME or a checkpoint's folder. Overrides change its config, as in accelerator=cpu.`,
  options: {
    out: { value: "DIR", help: "Gets a file for each input, with the input's stem." },
    format: { value: "FORMAT", help: "vtp (the default) for ParaView, or npz for NumPy." },
    flow: { value: "DIRECTION", help: "Of the drag: an axis such as x or -z, or X,Y,Z." },
    up: { value: "DIRECTION", help: "Of the lift." },
    json: { help: "Prints one JSON object for each input." },
    ...MESH_OPTIONS,
    ...MODEL_OPTIONS,
  },
  async run(given, rest) {
    const { paths: [run, ...inputs], overrides } = splitArguments(rest);
    const { out, format = "vtp", volume } = given;
    if (inputs.length === 0 || !out) {
      throw new ConfigError("name a run, meshes and a folder: predict RUN INPUT… --out DIR");
    }
    if (format !== "vtp" && format !== "npz") throw new ConfigError(`--format must be vtp or npz, found "${format}"`);
    if (volume && inputs.length > 1) throw new ConfigError(`--volume belongs to one input, found ${inputs.length}`);
    const options = { ...meshOptionsOf(given), flow: directionOf("flow", given.flow), up: directionOf("up", given.up) };
    const paths = outputPaths(inputs, out, format, volume);

    let failures = 0;
    await withPredictor(run, given, overrides, async (predictor) => {
      for (const [at, input] of inputs.entries()) {
        try {
          const prediction = await predictor.predict(input, options);
          const [{ forces }, files] = [prediction, await writePrediction(paths[at], prediction)];
          const line = `${input} → ${files.join(", ")}${forces ? describe(forces) : ""}`;
          print(given.json ? JSON.stringify({ input, files, ...forces }) : line);
        } catch (error) {
          // One bad mesh stops no other.
          if (!(error instanceof EddyError) || error instanceof ConfigError || inputs.length === 1) throw error;
          process.stderr.write(`error: ${error.message}\n`);
          failures++;
        }
      }
    });
    if (failures > 0) throw new EddyError(`${failures} of ${inputs.length} inputs failed`);
  },
});
