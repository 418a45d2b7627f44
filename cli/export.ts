/**
 * Writes a trained model as an ONNX file. `--help` says how.
 * @module
 */
import { ConfigError } from "../core/mod.ts";
import { writeNpz, writePieces } from "../plugins/formats/mod.ts";
import type { Port } from "../plugins/onnx/mod.ts";
import { main, print } from "./command.ts";
import { MESH_OPTIONS, meshOptionsOf, MODEL_OPTIONS, splitArguments, withPredictor } from "./shared/inference.ts";

const ONNX = /\.onnx$/i;

function listed(heading: string, ports: readonly Port[]): string {
  return [heading, ...ports.map(({ name, type, shape }) => `  ${name}: ${type} [${shape.join(", ")}]`)].join("\n");
}

await main({
  usage: `Usage: export RUN --out FILE.onnx [OVERRIDE…]

Writes a model with its normalizers for any ONNX runtime, with free numbers of points, and lists its inputs and outputs.
RUN is OUTPUT_PATH/RUN_ID/STAGE_NAME or a checkpoint's folder.`,
  options: {
    out: { value: "FILE", help: "Must end in .onnx." },
    sample: { value: "MESH", help: "Also writes the inputs and outputs for this mesh, as FILE.sample.npz." },
    ...MESH_OPTIONS,
    ...MODEL_OPTIONS,
  },
  async run(given, rest) {
    const { paths, overrides } = splitArguments(rest);
    const { out, sample } = given;
    if (paths.length !== 1 || !out) throw new ConfigError("name one run and a file: export RUN --out FILE.onnx");
    if (!ONNX.test(out)) throw new ConfigError(`--out must end in .onnx, found "${out}"`);
    const idle = Object.keys(MESH_OPTIONS).find((name) => name in given);
    if (idle && !sample) throw new ConfigError(`--${idle} has an effect only with --sample`);
    const options = meshOptionsOf(given);
    await withPredictor(paths[0], given, overrides, async (predictor) => {
      const { bytes, inputs, outputs } = await predictor.export();
      const arrays = sample === undefined ? undefined : await predictor.sampleOf(sample, options);
      await writePieces(out, [bytes]);
      print(`${predictor.checkpoint} → ${out}\n${listed("Inputs:", inputs)}\n${listed("Outputs:", outputs)}`);
      if (!arrays) return;
      const path = out.replace(ONNX, ".sample.npz");
      await writeNpz(path, { ...arrays.inputs, ...arrays.outputs });
      print(`${sample} → ${path}`);
    });
  },
});
