// Two ranks on one core each against one such rank. Each rank has one sample an update, so two do twice the work.
import process from "node:process";
import { benchFile, type Benchmark, race, script } from "../harness.ts";

function twoAgainstOne(name: string, title: string, config: string, warmup: number, updates: number): Benchmark {
  return {
    name,
    title,
    run(folder) {
      const on = (ranks: number) => [
        ...["mpirun", "-np", String(ranks), "--bind-to", "core"],
        ...process.getuid?.() === 0 ? ["--allow-run-as-root"] : [],
        ...script("ranks/eddy.ts", String(warmup), benchFile(config)),
        "backend={kind:onnx.Cpu,threads:1}",
        `output_path=${JSON.stringify(folder)}`,
        `trainer.effective_batch_size=${ranks}`,
        "trainer.max_epochs=null",
        `trainer.max_updates=${updates}`,
      ];
      const [one, two] = race({ "1 rank, 1 sample": on(1), "2 ranks, 2 samples": on(2) });
      return [one, { ...two, note: `${(100 / two.ratio).toFixed(0)}% of twice one rank; ${two.note}` }];
    },
  };
}

/** The benchmarks of data-parallel training. */
export const ranks: readonly Benchmark[] = [
  twoAgainstOne("ranks", "an update of the full-size UPT on 1 and 2 MPI ranks of one core each", "upt.yaml", 1, 3),
  twoAgainstOne("ranks-small", "the same for UPT with 2 + 2 blocks", "upt_small.yaml", 1, 4),
];
