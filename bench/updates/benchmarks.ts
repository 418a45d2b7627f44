// A whole training update on the CPU, against a PyTorch twin that starts from the same weights and sees the same batches.
import { benchFile, type Benchmark, measure, python, race, realData, script } from "../harness.ts";

interface Setting {
  readonly config: string;
  readonly overrides?: () => string[];
  /** The first `warmup` of them compile and allocate, and are not timed. */
  readonly updates: number;
  readonly warmup: number;
}

function againstPyTorch(
  name: string,
  title: string,
  { config, overrides = () => [], updates, warmup }: Setting,
): Benchmark {
  return {
    name,
    title,
    run(folder) {
      const settings = [
        ...overrides(),
        "accelerator=cpu",
        `output_path=${JSON.stringify(folder)}`,
        "trainer.max_epochs=null",
        `trainer.max_updates=${updates}`,
      ];
      const args = [folder, String(warmup), benchFile(config), ...settings];
      measure(script("updates/export_run.ts", ...args));
      return race({ Eddy: script("updates/eddy.ts", ...args), PyTorch: python("train.py", folder, String(warmup)) });
    },
  };
}

/** The benchmarks of updates on the CPU. */
export const updates: readonly Benchmark[] = [
  againstPyTorch("cpu-upt-small", "UPT with 2 + 2 blocks at 3,586 points, AdamW", {
    config: "upt_small.yaml",
    updates: 6,
    warmup: 2,
  }),
  againstPyTorch("cpu-upt", "the full-size UPT, 11 million parameters, Lion", {
    config: "upt.yaml",
    updates: 3,
    warmup: 1,
  }),
  againstPyTorch("cpu-ab-upt", "the full-size AB-UPT, 7 million parameters, Lion", {
    config: "ab_upt.yaml",
    updates: 3,
    warmup: 1,
  }),
  againstPyTorch("cpu-car", "the Transolver of examples/car_pressure/train.yaml", {
    config: "../examples/car_pressure/train.yaml",
    overrides: () => [`dataset_root=${JSON.stringify(realData("car-pressure"))}`],
    updates: 200,
    warmup: 40,
  }),
];
