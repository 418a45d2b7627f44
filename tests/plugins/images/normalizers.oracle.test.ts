import { expect, test } from "bun:test";
import { EddyError, ndarray } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { oracleFile } from "../../support/oracle.ts";

// The normalizers plugin runs all cases that have none of these.
const KINDS = {
  image_norm: "images.Norm",
  image_range_norm: "images.RangeNorm",
  patchwise_norm: "images.PatchwiseNorm",
  columnwise_norm: "images.ColumnwiseNorm",
};
const IN_CHAINS = { mean_std: "MeanStd", position: "Position", shift_and_scale: "ShiftAndScale" };

async function run({ normalizers, shape, x, y }) {
  const kindOf = ({ kind }) => KINDS[kind] ?? `normalizers.${IN_CHAINS[kind]}`;
  const chain = await Promise.all(normalizers.map((link) => build("normalizers", { ...link, kind: kindOf(link) })));
  const array = (values) => ndarray(Float32Array.from(values), shape);
  return {
    normalized: x && chain.reduce((values, link) => link.normalize(values, { training: true }), array(x)),
    denormalized: y && chain.reduceRight((values, link) => link.denormalize(values), array(y)),
  };
}

for (const { name, input, expected } of oracleFile("normalizers.json").flatMap(({ cases }) => cases)) {
  if (!input.normalizers.some(({ kind }) => kind in KINDS)) continue;
  test(name, async () => {
    if (expected.error) return expect(run(input)).rejects.toBeInstanceOf(EddyError);
    const results = await run(input);
    for (const [key, wanted] of Object.entries(expected)) {
      const { data, shape } = results[key], largest = Math.max(...wanted.map(Math.abs));
      const off = wanted.filter((want, at) => !(Math.abs(data[at] - want) <= 1e-5 * (Math.abs(want) + largest)));
      expect({ shape, off }).toEqual({ shape: input.shape, off: [] });
    }
  });
}
