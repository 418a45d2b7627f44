// Transforms that change what the numbers mean, and not the picture.
import * as v from "valibot";
import { define, described, type Entry, kindOf } from "../../core/mod.ts";
import { toFloats } from "../datasets/mod.ts";
import { fusing } from "./compose.ts";
import { Picture, rendered } from "./picture.ts";

/** The entry of `transforms.Decode`. */
export const decode: Entry<"transforms"> = define(
  described("Turns an encoded image or an array of bytes into floats in 0..1, and does no more.", v.strictObject({})),
  () => fusing(Picture.of),
);

/** The entry of `transforms.Normalize`. */
export const normalize: Entry<"transforms"> = define(
  described(
    "Runs a normalizer at this place, whereas those of a dataset run before all of its wrappers.",
    v.strictObject({ normalizer: kindOf("normalizers") }),
  ),
  async (options) => {
    const normalizer = await options.normalizer.create({});
    return fusing(async (value) =>
      normalizer.normalize(toFloats(await rendered(value), "the value to normalize"), { training: false })
    );
  },
);
