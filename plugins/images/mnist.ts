import { join, resolve } from "node:path";
import * as v from "valibot";
import { ConfigError, define, described, EddyError, type Entry } from "../../core/mod.ts";
import { oneRoot, resolveRoot, rootFields } from "../storage/mod.ts";
import { readIdx } from "./idx.ts";
import { entriesOf } from "./listing.ts";
import { isTransformed } from "./transformed.ts";

const SPLITS = ["train", "test"] as const;
type Split = typeof SPLITS[number];

const schema = v.strictObject({
  ...rootFields("The folder with the IDX files, or with torchvision's `MNIST/raw`."),
  split: described("May be left out if the folder has the files of only one.", v.optional(v.picklist(SPLITS))),
});

/** The entry of `images.Mnist`. */
export const mnist: Entry<"datasets"> = define(
  described(
    "MNIST, or a set in its format, as the properties `x` [1, height, width] and `class`.",
    v.pipe(schema, oneRoot()),
  ),
  async (options, context) => {
    await isTransformed(options, context);
    const root = resolve(await resolveRoot(options, context));
    const key = `mnist in ${JSON.stringify([root, options.split])}`;
    const { file, images, labels } = await context.once(key, () => load(root, options.split));
    const shape = images.shape.with(0, 1), size = shape[1] * shape[2];
    const count = labels.reduce((most, label) => Math.max(most, label + 1), 10);
    return {
      length: labels.length,
      getters: {
        x(index) {
          const data = new Float32Array(size);
          for (let i = 0; i < size; i++) data[i] = images.data[index * size + i] / 255;
          return { data, shape };
        },
        class: (index) => labels[index],
      },
      metadata: { class_names: Array.from({ length: count }, (_, label) => String(label)), num_classes: count },
      describe: (index) => `image ${index} of ${file}`,
    };
  },
);

async function load(root: string, stated: Split | undefined) {
  const files = candidates(root, 2);
  const find = (split: Split, content: string) => {
    const prefix = split === "train" ? "train" : "(t10k|test)";
    const pattern = new RegExp(`^${prefix}[-_.]${content}([-_.]idx\\d)?([-_.]ubyte)?(\\.gz)?$`, "i");
    return files.find(({ name }) => pattern.test(name))?.path;
  };
  const present = SPLITS.filter((split) => find(split, "images"));
  if (!stated && present.length > 1) throw new ConfigError(`is required: ${root} has both train and test`, ["split"]);
  const split = stated ?? present[0] ?? "train";
  const need = (content: string, rank: number) => {
    const path = find(split, content);
    if (path) return path;
    const usual = `${split === "train" ? "train" : "t10k"}-${content}-idx${rank}-ubyte`;
    const hint = present.length > 0 && !present.includes(split) ? ` It has only the split ${present[0]}.` : "";
    throw new ConfigError(`${root} has no ${usual} or ${usual}.gz.${hint}`, ["root"]);
  };
  const [file, labelFile] = [need("images", 3), need("labels", 1)];
  const [images, { data: labels }] = [await readIdx(file, 3), await readIdx(labelFile, 1)];
  if (images.shape[0] !== labels.length) {
    throw new EddyError(`${file} has ${images.shape[0]} images, but ${labelFile} has ${labels.length} labels`);
  }
  return { file, images, labels };
}

/** Where torchvision puts the files, and where unpacking each into a folder of its own does. */
const NESTING = /^(mnist|raw|.*ubyte)$/i;

/** The files in `folder`, and then those in its usual subfolders. */
function candidates(folder: string, depth: number): { name: string; path: string }[] {
  const entries = entriesOf(folder).map((entry) => ({ ...entry, path: join(folder, entry.name) }));
  const below = entries.filter(({ name, isFolder }) => isFolder && depth > 0 && NESTING.test(name));
  return [...entries.filter(({ isFolder }) => !isFolder), ...below.flatMap(({ path }) => candidates(path, depth - 1))];
}
