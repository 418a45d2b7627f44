// Loads a config's training set for some epochs, of which the first is not timed, and trains nothing.
import process from "node:process";
import { buildModel, createLog, loadConfig, setUp } from "../../core/mod.ts";
import { openLoader } from "../../plugins/loader/mod.ts";
import builtins from "../../plugins/mod.ts";
import { interleave, planTraining } from "../../plugins/samplers/mod.ts";
import { report } from "../harness.ts";

const [epochs, file, ...overrides] = process.argv.slice(2);
const setup = await setUp(await loadConfig(file, overrides), builtins, createLog());
const loader = await openLoader(setup, await buildModel(setup.config.model, 0), []);
const { sampler } = loader.sources[loader.trainKey];
const batchSize = setup.config.trainer.config.effective_batch_size as number;
const plan = planTraining({ length: sampler.length, batchSize, dropLast: true, maxEpochs: Number(epochs) });
const [seconds, resident]: number[][] = [[], []];
let [batches, start] = [0, performance.now()];
for await (
  const _ of loader.stream(
    interleave({ plan, start: 0, train: { dataset: loader.trainKey, sampler }, evaluations: [] }),
  )
) {
  if (++batches % plan.updatesPerEpoch !== 0) continue;
  seconds.push((performance.now() - start) / 1000 / (plan.updatesPerEpoch * batchSize));
  resident.push(process.memoryUsage().rss / 2 ** 20);
  start = performance.now();
}
await loader.close();
const tenths = resident.flatMap((size, epoch) => (epoch + 1) % 10 === 0 ? [size.toFixed(0)] : []);
report({
  seconds: seconds.slice(1),
  note: tenths.length > 0 ? `MiB after each ten epochs: ${tenths.join(", ")}` : undefined,
});
