import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import * as v from "valibot";
import { ConfigError, define, described, type Entry, fileError, text } from "../../core/mod.ts";
import { oneRoot, resolveRoot, rootFields } from "../storage/mod.ts";
import { decodeImage, encodedImage } from "./encoded.ts";
import { listImages, pathAt } from "./listing.ts";
import { isTransformed } from "./transformed.ts";

const schema = v.strictObject({
  ...rootFields("The folder that holds a folder of images for each class."),
  split: described("A folder below the root to read instead, such as `train`.", v.optional(text())),
  channels: described("3 for RGB or 1 for grey, whatever the files hold.", v.optional(v.picklist([1, 3]), 3)),
  class_names: described(
    "The classes in the order of their labels, for a split that lacks some. By default its folders, sorted.",
    v.optional(v.array(text())),
  ),
  encoded: described(
    "Whether `x` stays a file's bytes until a transform decodes it. By default it does if `x` has transforms.",
    v.optional(v.boolean()),
  ),
});

/** The entry of `images.Folder`. */
export const folder: Entry<"datasets"> = define(
  described(
    "JPEG, PNG and WebP files in a folder for each class, as the properties `x` and `class`.",
    v.pipe(schema, oneRoot()),
  ),
  async (options, context) => {
    const { split = "", channels, class_names } = options;
    const normalized = Object.hasOwn(options.normalizers, "x");
    if (options.encoded && normalized) {
      throw new ConfigError("leaves no pixels for the normalizers of x. Use transforms.Normalize.", ["encoded"]);
    }
    const transformed = await isTransformed(options, context);
    const encoded = options.encoded ?? (transformed && !normalized);
    const root = resolve(await resolveRoot(options, context), split);
    const listing = await context.once(
      `images in ${JSON.stringify([root, class_names])}`,
      () => listImages(root, class_names, context.log),
    );
    return {
      length: listing.labels.length,
      getters: {
        async x(index) {
          const path = pathAt(listing, index);
          const image = await encodedImage(read(join(root, path)), path, channels);
          return encoded ? image : decodeImage(image);
        },
        class: (index) => listing.labels[index],
      },
      metadata: { class_names: listing.classNames, num_classes: listing.classNames.length },
      describe: (index) => join(root, pathAt(listing, index)),
    };
  },
);

/** Synchronous, because a small file is read in less time than the hand-overs to another thread take. */
function read(path: string): Uint8Array {
  try {
    const { buffer, byteOffset, byteLength } = readFileSync(path);
    // A small file may lie in a pooled buffer, all of which a structured clone would copy.
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    return byteLength === buffer.byteLength ? bytes : bytes.slice();
  } catch (error) {
    throw fileError("read", path, error);
  }
}
