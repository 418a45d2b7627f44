// Writes what a peer needs to repeat a run: the config, the first weights, and each update's batch and learning rate.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { buildModel, createLog, loadConfig, type NdArray, setUp, writeDurably } from "../../core/mod.ts";
import { encodeSafetensors } from "../../plugins/formats/mod.ts";
import { openLoader } from "../../plugins/loader/mod.ts";
import builtins from "../../plugins/mod.ts";
import { interleave, planTraining } from "../../plugins/samplers/mod.ts";

const [folder, , file, ...overrides] = process.argv.slice(2);
const setup = await setUp(await loadConfig(file, overrides), builtins, createLog());
const model = await buildModel(setup.config.model, setup.config.seed);
const save = (name: string, arrays: Record<string, NdArray>) =>
  writeDurably(join(folder, `${name}.safetensors`), encodeSafetensors(arrays));
const variables = [...model.parameters, ...model.buffers];
await save(
  "weights",
  Object.fromEntries(variables.map(([name, { initial, shape }]) => [name, { data: initial(), shape }])),
);

const loader = await openLoader(setup, model, []);
const { sampler, normalizers } = loader.sources[loader.trainKey];
const { effective_batch_size: batchSize, max_updates: maxUpdates } = setup.config.trainer.config as Record<
  string,
  number
>;
const plan = planTraining({ length: sampler.length, batchSize, dropLast: true, maxUpdates });
const { lr, schedule_config } = model.parts[0].optimizer!.options;
const schedule = await schedule_config?.create({ ...plan, base: lr });
const rates: number[] = [];
const requests = interleave({ plan, start: 0, train: { dataset: loader.trainKey, sampler }, evaluations: [] });
for await (const { batch, prepared } of loader.stream(requests)) {
  await save(`batch${rates.length}`, { ...batch, ...prepared });
  rates.push(schedule?.(rates.length) ?? lr);
}
await loader.close();
writeFileSync(
  join(folder, "run.json"),
  JSON.stringify({ model: setup.written.model, trainer: setup.written.trainer, normalizers, rates }),
);
console.log("{}");
