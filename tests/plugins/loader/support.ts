import { fileURLToPath } from "node:url";
import { buildModel, loadConfig, setUp } from "../../../core/mod.ts";
import { openLoader } from "../../../plugins/loader/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { memoryLog } from "../../support/build.ts";

/** A loader for all of `datasets`, and its log. `top` is the rest of the config. */
export async function loaderFor(
  datasets,
  top = {},
  plugin = fileURLToPath(new URL("probe_plugin.ts", import.meta.url)),
) {
  const value = {
    plugins: [plugin],
    datasets,
    model: { kind: "probe.Model" },
    trainer: { kind: "probe.None" },
    output_path: "unused",
    num_workers: 0,
    ...top,
  };
  const log = memoryLog();
  const setup = await setUp(await loadConfig({ name: "config", value }, []), builtins, log);
  const loader = await openLoader(setup, await buildModel(setup.config.model, 0), Object.keys(datasets));
  return { ...loader, log };
}

/** One batch of a loader. */
export async function batchOf(loader, indices, { dataset = "train", epoch = 0, first = 0 } = {}) {
  const [{ batch }] = await Array.fromAsync(loader.stream([{ dataset, indices, epoch, first }]));
  return batch;
}
