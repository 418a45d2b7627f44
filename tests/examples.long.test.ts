import { expect, test } from "bun:test";
import { join } from "node:path";
import { cliOk, metricsOf, ROOT } from "./support/cli.ts";
import { realData } from "./support/external.ts";

async function finalMetrics(config, data) {
  const args = [join(ROOT, "examples", config), `dataset_root=${realData(data)}`, "run_id=a", "accelerator=cpu"];
  return metricsOf(join((await cliOk("train", args)).cwd, "outputs/a/train")).at(-1);
}

test("the car example reaches a relative error of 12%", async () => {
  expect((await finalMetrics("car_pressure/train.yaml", "car-pressure"))["loss/test/surface_pressure_l2err"])
    .toBeLessThan(0.12);
});

test("the best car recipe reaches a relative error of 6.5%", async () => {
  expect((await finalMetrics("car_pressure/best.yaml", "car-pressure"))["loss/test/surface_pressure_l2err"])
    .toBeLessThan(0.065);
});

test("the MNIST example reaches 95%", async () => {
  expect((await finalMetrics("mnist/train.yaml", "mnist"))["metrics/test/accuracy"]).toBeGreaterThan(0.95);
});
