// A whole training update on WebGPU, against jax-js and TensorFlow.js. All three ask Deno for its high-performance
// adapter, and start from the same weights and batches.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { EddyError, Random, RUNTIME } from "../../core/mod.ts";
import { benchFile, type Benchmark, race, script } from "../harness.ts";
import { BATCHES, MODEL } from "./job.ts";
import { transformer } from "./model.ts";

function writeJob(folder: string, points: number): void {
  const random = Random.of("batches");
  const batches = Array.from({ length: BATCHES }, () => {
    const positions = Array.from({ length: points }, () => Array.from({ length: MODEL.inputs }, () => random.normal()));
    const fields = positions.flatMap(([a, b, c]) =>
      Array.from({ length: MODEL.outputs }, (_, i) => Math.sin(i * a + b) * c)
    );
    return {
      x: { data: positions.flat(), shape: [1, points, MODEL.inputs] },
      y: { data: fields, shape: [1, points, MODEL.outputs] },
    };
  });
  const weights = transformer().parameters.map(({ name, initial, shape }) => [name, { data: [...initial()], shape }]);
  writeFileSync(join(folder, "job.json"), JSON.stringify({ weights: Object.fromEntries(weights), batches }));
}

/** Deno fetches the packages of the peers' manifest into its own cache when they first run. */
function peer(file: string, folder: string): string[] {
  const [manifest, main] = ["deno.json", file].map((name) => benchFile(`webgpu/peers/${name}`));
  return [process.execPath, "run", "-A", "--config", manifest, main, folder];
}

/** The benchmarks of updates on WebGPU. */
export const webgpuUpdates: readonly Benchmark[] = [512, 2048].map((points) => ({
  name: `webgpu-${points}`,
  title: `a transformer of ${MODEL.blocks} blocks and width ${MODEL.width} at ${points} points, AdamW`,
  run(folder) {
    if (RUNTIME !== "deno") throw new EddyError("the peers need Deno's WebGPU: run `deno task bench`");
    writeJob(folder, points);
    // A software adapter takes minutes for one round of the larger size.
    return race({
      Eddy: script("webgpu/eddy.ts", folder),
      "jax-js": peer("jax.js", folder),
      "TensorFlow.js": peer("tfjs.js", folder),
    }, { rounds: points > 512 ? 1 : 2 });
  },
}));
