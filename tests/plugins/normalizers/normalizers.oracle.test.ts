import { expect, test } from "bun:test";
import { EddyError } from "../../../core/mod.ts";
import { build, configure } from "../../support/build.ts";
import { oracleFile } from "../../support/oracle.ts";

const NORMALIZERS = {
  mean_std: "noether.data.preprocessors.normalizers.MeanStdNormalization",
  position: "noether.data.preprocessors.normalizers.PositionNormalizer",
  shift_and_scale: "noether.data.preprocessors.normalizers.ShiftAndScaleNormalizer",
};
const PROCESSORS = { moment_normalization: "MomentNormalization", position_normalization: "PositionNormalization" };
// The images plugin has these, and runs their cases.
const FOR_IMAGES = ["image_norm", "image_range_norm", "patchwise_norm", "columnwise_norm"];

async function asNormalizer({ kind, ...fields }, level) {
  if (kind in NORMALIZERS) return build("normalizers", { kind: NORMALIZERS[kind], ...fields });
  const items = level === "sample" && kind === "moment_normalization" ? { item: "x" } : { items: ["x"] };
  const stage = { kind: `pipeline.${level === "batch" ? "Batch" : ""}${PROCESSORS[kind]}`, ...items, ...fields };
  const pipeline = await build("pipelines", { kind: "pipeline.MultiStage", [`${level}_processors`]: [stage] });
  const random = { fork() {} };
  return {
    normalize: async (x) => ({ data: (await pipeline.collate([{ x }], [random])).x.data, shape: x.shape }),
    denormalize: (y) => pipeline.denormalize("x", y)[1],
  };
}

async function run({ normalizers, shape, x, y }, level) {
  if (normalizers.length === 0) {
    await configure("datasets", { kind: "datasets.Memory", properties: { x: [x] }, normalizers: { x: normalizers } });
  }
  const chain = await Promise.all(normalizers.map((config) => asNormalizer(config, level)));
  let [normalized, denormalized] = [x, y].map((values) => values && { data: Float32Array.from(values), shape });
  if (x) { for (const link of chain) normalized = await link.normalize(normalized, { training: true }); }
  if (y) { for (const link of chain.toReversed()) denormalized = link.denormalize(denormalized); }
  return { normalized, denormalized };
}

for (const { name, input, expected } of oracleFile("normalizers.json").flatMap(({ cases }) => cases)) {
  if (input.normalizers.some(({ kind }) => FOR_IMAGES.includes(kind))) continue;
  test(name, async () => {
    for (const level of input.normalizers.some(({ kind }) => kind in PROCESSORS) ? ["sample", "batch"] : [""]) {
      if (expected.error) {
        await expect(run(input, level)).rejects.toBeInstanceOf(EddyError);
        continue;
      }
      const results = await run(input, level);
      for (const [key, wanted] of Object.entries(expected)) {
        const largest = Math.max(...wanted.map(Math.abs));
        expect([results[key].shape, results[key].data.length]).toEqual([input.shape, wanted.length]);
        wanted.forEach((want, i) =>
          expect(Math.abs(results[key].data[i] - want)).toBeLessThanOrEqual(1e-5 * (Math.abs(want) + largest))
        );
      }
    }
  });
}
