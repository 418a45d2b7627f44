// A dataset of files that each hold a number, and that notes every read in a file beside its folder.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as v from "valibot";
import { define, definePlugin, ndarray } from "../../../core/mod.ts";
import { derive, oncePerReading } from "../../../plugins/datasets/mod.ts";
import { oneRoot, resolveRoot, rootFields } from "../../../plugins/storage/mod.ts";

/** How many files below `root` were read, by any thread, since the last call. */
export function takeReads(root) {
  const count = existsSync(`${root}.reads`) ? readFileSync(`${root}.reads`).length : 0;
  rmSync(`${root}.reads`, { force: true });
  return count;
}

const noisy = ({ data }, { random }) => {
  const noise = random.fork("noise").uniform();
  return ndarray(data.map((value) => value + noise));
};

const files = define(
  v.pipe(v.strictObject({ ...rootFields("The files."), width: v.optional(v.number(), 4) }), oneRoot()),
  async (options, context) => {
    const root = await resolveRoot(options, context);
    const numberOf = oncePerReading((index) => {
      appendFileSync(`${root}.reads`, ".");
      return Number(readFileSync(join(root, `${index}.txt`), "utf8"));
    });
    return {
      length: readdirSync(root).filter((name) => /^\d+\.txt$/.test(name)).length,
      metadata: { root },
      getters: {
        x: (index, reading) => ndarray(new Float32Array(options.width).fill(numberOf(index, reading) / 3)),
        class: (index, reading) => numberOf(index, reading) % 3,
      },
    };
  },
);

export default definePlugin({
  name: "lab",
  datasets: { Files: files },
  transforms: { AddNoise: define(v.strictObject({}), () => noisy) },
  wrappers: {
    Noise: define(v.strictObject({}), (_, { dataset }) =>
      derive(dataset, {
        getters: {
          ...dataset.getters,
          x: async (index, reading) => noisy(await dataset.getters.x(index, reading), reading),
        },
      })),
    First: define(
      v.strictObject({ count: v.number() }),
      ({ count }, { dataset }) => derive(dataset, { length: count }),
    ),
    Same: define(v.strictObject({ note: v.optional(v.string()) }), (_, { dataset }) => dataset),
  },
  models: { Model: define(v.strictObject({}), () => ({ forward: (inputs) => inputs })) },
  trainers: { None: define(v.strictObject({}), () => ({ train: () => Promise.resolve({}) })) },
});
