import { expect, test } from "bun:test";
import { gradients, input, ndarray } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { loaderFor } from "../loader/support.ts";

const values = ndarray(Float32Array.of(-3, 0, 0.5, 2, -0.25, 1), [3, 2]);
const near = ({ data }) => [...data].map((value) => expect.closeTo(value, 3));

async function compute(outputsOf) {
  const backend = await build("backends", { kind: "onnx.Cpu", threads: 1 });
  try {
    const program = await backend.compile({ outputs: outputsOf(input("x", values.shape)) });
    return Object.values(await program.run({ x: values })).map(({ data }) => [...data]);
  } finally {
    await backend.close();
  }
}

test.each([
  { kind: "normalizers.MeanStd", mean: [1, -2], std: [2, 0.5] },
  { kind: "normalizers.ShiftAndScale", shift: 0.5, scale: 3, logscale: true },
  { kind: "normalizers.Position", raw_pos_min: [-1, 0], raw_pos_max: [1, 4], scale: 10 },
])("$kind does in a graph what it does on the host", async (config) => {
  const { graph, normalize, denormalize } = await build("normalizers", config);
  expect(await compute((x) => ({ a: graph.normalize(x), b: graph.denormalize(x) })))
    .toEqual([near(normalize(values, { training: false })), near(denormalize(values))]);
});

test("undoing the log scale has the right gradient, at 0 too", async () => {
  const { graph } = await build("normalizers", { kind: "normalizers.MeanStd", mean: 0, std: 1, logscale: true });
  expect(await compute((x) => ({ slope: gradients(graph.denormalize(x).sum(), [x])[0] })))
    .toEqual([near({ data: values.data.map((x) => Math.exp(Math.abs(x))) })]);
});

test("a source undoes a chain backwards in a graph", async () => {
  const y = [{ kind: "normalizers.MeanStd", mean: 1, std: 1 }, { kind: "normalizers.MeanStd", mean: 0, std: 2 }];
  const { sources } = await loaderFor({
    train: { kind: "datasets.Memory", properties: { y: [0] }, normalizers: { y } },
  });
  expect(await compute((x) => ({ y: sources.train.denormalizeInGraph("y", x) }))).toEqual([[-5, 1, 2, 5, 0.5, 3]]);
});
