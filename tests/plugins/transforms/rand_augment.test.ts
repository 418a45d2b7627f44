import { expect, test } from "bun:test";
import { transformOf } from "./support.ts";

async function drawn(fields) {
  const augment = await transformOf({ kind: "RandAugment", num_ops: 3000, apply_op_p: 1, ...fields });
  return Map.groupBy((await augment([[[0.5]]])).ctx.rand_augment, ({ op }) => op);
}

test("the 15 operations get their arguments from the magnitude, with either sign", async () => {
  const ops = await drawn({ magnitude: 5 });
  const values = [...ops].map((
    [op, uses],
  ) => [op, [...new Set(uses.map(({ value }) => value?.toFixed(3)))].sort().join()]);
  const [factor, shear, shift] = ["0.550,1.450", "-0.150,0.150", "-0.225,0.225"];
  expect(Object.fromEntries(values)).toEqual({
    auto_contrast: "",
    equalize: "",
    invert: "",
    rotate: "-15.000,15.000",
    posterize: "2.000",
    solarize: "128.000",
    solarize_add: "55.000",
    color: factor,
    contrast: factor,
    brightness: factor,
    sharpness: factor,
    shear_x: shear,
    shear_y: shear,
    translate_x: shift,
    translate_y: shift,
  });
});

test("a drawn operation is applied with its chance", async () => {
  expect([...(await drawn({ apply_op_p: 0.2 })).values()].flat().length).toBeWithin(530, 670);
});

test.each([
  [{ magnitude: 5, magnitude_std: 3, magnitude_min: 4, magnitude_max: 7 }, [4, 7]],
  [{ magnitude: 6, magnitude_std: Infinity, magnitude_min: 2 }, [2, 6]],
])("with %j the magnitudes span %j", async (fields, [least, most]) => {
  const magnitudes = (await drawn(fields)).get("rotate").map(({ value }) => Math.abs(value) / 3);
  expect(Math.min(...magnitudes)).toBeWithin(least - 1e-9, least + 0.15);
  expect(Math.max(...magnitudes)).toBeWithin(most - 0.15, most + 1e-9);
});
