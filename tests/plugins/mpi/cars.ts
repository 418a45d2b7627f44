import { expect } from "bun:test";
import { join } from "node:path";
import { briefly, metricsOf, ROOT } from "../../support/cli.ts";
import { realData } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { expectNear, seriesOf } from "../trainers/support.ts";
import { eddy, execute, mpirun, ok } from "./support.ts";

/** Holds 20 updates of the car example on 2 ranks, and the metrics of 5 test cars, to those of one process. */
export async function expectSameOnCars(accelerator) {
  const output = scratch();
  const train = (id) =>
    eddy("train", [
      join(ROOT, "examples/car_pressure/train.yaml"),
      `dataset_root=${realData("car-pressure")}`,
      `output_path=${output}`,
      `run_id=${id}`,
      `accelerator=${accelerator}`,
      ...briefly(20),
      "trainer.effective_batch_size=2",
      "trainer.callbacks=[{kind:aero.FieldMetrics,dataset_key:test}]",
      "datasets.test.wrappers=[{kind:wrappers.Subset,end_index:5}]",
      "store_code_in_output=false",
    ], "deno");
  await ok(execute(train("one")));
  await ok(mpirun(2, train("two")));
  const [one, two] = ["one", "two"].map((id) => {
    const folder = join(output, id, "train");
    const scores = Object.entries(metricsOf(folder).at(-1)).filter(([key]) => key.startsWith("loss/test/"));
    return { losses: seriesOf(folder, "loss/online/total/U1"), scores: Object.fromEntries(scores) };
  });
  expect([Object.keys(one.losses).length, Object.keys(one.scores).length]).toEqual([20, 3]);
  expectNear(two, one, { absolute: 0, relative: 1e-4 });
}
