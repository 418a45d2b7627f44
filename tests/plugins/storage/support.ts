import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { crc32, deflateRawSync } from "node:zlib";
import { buildModel, loadConfig, setUp } from "../../../core/mod.ts";
import { openDataset } from "../../../plugins/datasets/mod.ts";
import { openLoader } from "../../../plugins/loader/mod.ts";
import builtins from "../../../plugins/mod.ts";
import { memoryLog } from "../../support/build.ts";

export const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** The start of a command line that runs a script. */
export const RUNTIMES = { Bun: [process.execPath], Deno: [process.env.EDDY_DENO ?? "deno", "run", "-A"] };

/** The text of all files below a folder, by path, without the markers at its top. */
export function contentsOf(folder) {
  const names = readdirSync(folder, { recursive: true })
    .filter((name) => !name.startsWith("autocopy_") && statSync(join(folder, name)).isFile());
  return Object.fromEntries(
    names.map((name) => [name.replaceAll("\\", "/"), readFileSync(join(folder, name), "utf8")]),
  );
}

/** A deflated archive of text files, and of links written as `{ link }`. Names go in exactly as they are. */
export function zipOf(entries) {
  const fields = (...pairs) =>
    Buffer.concat(pairs.map(([width, value]) => {
      const bytes = Buffer.alloc(width);
      bytes.writeUIntLE(value, 0, width);
      return bytes;
    }));
  let [body, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, content] of Object.entries(entries)) {
    const [name, data] = [Buffer.from(path), Buffer.from(typeof content === "string" ? content : content.link)];
    const packed = deflateRawSync(data);
    const sizes = fields([4, crc32(data)], [4, packed.length], [4, data.length], [2, name.length], [2, 0]);
    const common = Buffer.concat([fields([2, 20], [2, 0], [2, 8], [4, 0x210000]), sizes]);
    const mode = typeof content === "string" ? 0o100644 : 0o120777;
    const tail = fields([6, 0], [2, 0], [2, mode], [4, body.length]);
    directory = Buffer.concat([directory, fields([4, 0x02014b50], [2, 0x314]), common, tail, name]);
    body = Buffer.concat([body, fields([4, 0x04034b50]), common, name, packed]);
  }
  const count = [2, Object.keys(entries).length];
  const end = fields([4, 0x06054b50], [4, 0], count, count, [4, directory.length], [4, body.length], [2, 0]);
  return Buffer.concat([body, directory, end]);
}

/** A whole validated config around one dataset of `plugin.ts`. */
export async function setupFor(train, top = {}, overrides = []) {
  const value = {
    plugins: [here("plugin.ts")],
    datasets: { train: { kind: "lab.Files", ...train } },
    model: { kind: "lab.Model" },
    trainer: { kind: "lab.None" },
    output_path: "unused",
    ...top,
  };
  return setUp(await loadConfig({ name: "config", value }, overrides), builtins, memoryLog());
}

/** That dataset, open, with the warnings so far. */
export async function datasetFor(...config) {
  const setup = await setupFor(...config);
  return { ...await openDataset(setup.config.datasets.train), warnings: () => warningsOf(setup.log) };
}

export const warningsOf = (log) => log.lines.filter((line) => line.startsWith("warning"));

/** The numbers of some epochs' batches as real workers load them. `between` runs after each epoch. */
export async function epochsOf(train, num_workers, { epochs = 2, between = () => {} } = {}) {
  const setup = await setupFor(train, { num_workers });
  const loader = await openLoader(setup, await buildModel(setup.config.model, 0), ["train"]);
  const batches = [];
  try {
    for (let epoch = 0; epoch < epochs; epoch++) {
      const { length, sampler } = loader.sources.train;
      const requests = Array.from({ length }, (_, first) => (
        { dataset: "train", epoch, first, indices: [sampler.indexAt(epoch, first)] }
      ));
      for await (const { batch } of loader.stream(requests)) {
        batches.push(Object.entries(batch).map(([key, { data }]) => [key, ...data]));
      }
      await between(epoch);
    }
  } finally {
    await loader.close();
  }
  return { batches, warnings: warningsOf(setup.log) };
}

/** Files for `lab.Files`: sample i holds the number `first + i`. */
export const samples = (count, first = 0) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`${i}.txt`, String(first + i)]));
