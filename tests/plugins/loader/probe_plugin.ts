// A stranger's plugin, with datasets that tell which thread reads them and that fail on demand.
import { appendFileSync } from "node:fs";
import { createRequire } from "node:module";
import process from "node:process";
import { isMainThread } from "node:worker_threads";
import * as v from "valibot";
import { define, definePlugin } from "../../../core/mod.ts";
import { subset } from "../../../plugins/datasets/mod.ts";

const FAULTS = {
  throw: () => null.missing,
  exit: () => process.exit(3),
  uncaught: () =>
    new Promise(() =>
      setTimeout(() => {
        throw new Error("thrown from a timer");
      })
    ),
  rejection: () => new Promise(() => void Promise.reject(new Error("nobody waits for this"))),
};

const probe = define(
  v.strictObject({
    length: v.optional(v.number(), 100_000),
    fault: v.optional(v.string()),
    journal: v.optional(v.string()),
    size: v.optional(v.number(), 4),
  }),
  async ({ length, fault, journal, size }, { log, once }) => {
    await once("probe", () => journal && appendFileSync(journal, "computed\n"));
    const note = (line) => journal && appendFileSync(journal, `${line}\n`);
    if (fault === "start" && !isMainThread) throw new Error("no connection left");
    const owned = Float32Array.from({ length: size }, (_, i) => i);
    return {
      length,
      describe: (index) => `case_${index}.bin`,
      close: () => note("closed"),
      getters: {
        noise: (_, { random }) => random.fork("noise").uniform(),
        owned: () => ({ data: owned, shape: [size] }),
        remote(index) {
          note(`read ${index}`);
          if (isMainThread) return 0;
          if (fault === "warn") log.warn("this file looks odd");
          if (Object.keys(createRequire(process.execPath).cache).some((path) => path.includes("onnxruntime"))) {
            throw new Error("a worker has loaded ONNX Runtime");
          }
          return index % 50 === 49 && FAULTS[fault] ? FAULTS[fault]() : 1;
        },
      },
    };
  },
);

export default definePlugin({
  name: "probe",
  datasets: { Probe: probe },
  pipelines: {
    First: define(
      v.strictObject({}),
      () => ({ collate: ([{ owned, remote }]) => ({ owned, remote: { data: Int32Array.of(remote), shape: [1] } }) }),
    ),
  },
  wrappers: {
    Pick: define(
      v.strictObject({ indices: v.array(v.number()) }),
      ({ indices }, { dataset }) => subset(dataset, indices),
    ),
  },
  processors: {
    Double: define(v.strictObject({}), () => (sample) => {
      if ("unused" in sample) throw new Error("more was loaded than is needed");
      return { ...sample, doubled: [...sample.raw.data].map((x) => 2 * x) };
    }),
  },
  models: {
    Model: define(v.strictObject({}), () => ({
      forward: (inputs) => inputs,
      prepare: (batch) => ({
        sizes: {
          data: Int32Array.from(Object.values(batch), ({ data }) => data.length),
          shape: [Object.keys(batch).length],
        },
      }),
    })),
  },
  trainers: { None: define(v.strictObject({}), () => ({ train: () => Promise.resolve({}) })) },
});
