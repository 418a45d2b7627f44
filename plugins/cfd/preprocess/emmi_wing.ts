import { basename, join } from "node:path";
import { EddyError, writeDurably } from "../../../core/mod.ts";
import { openZip } from "../../formats/mod.ts";
import { filesBelow } from "../walk.ts";
import type { Layout } from "./layout.ts";

/** Emmi-Wing ships preprocessed, so its tensors only get unpacked. */
export const emmiWing: Layout = {
  expected: "run_ID.zip",
  subsamples: false,
  cases: ({ raw }) =>
    filesBelow(raw).filter((file) => /^run_\d+\.zip$/.test(basename(file)))
      .map((file) => ({ name: basename(file, ".zip"), files: [join(raw, file)] })),
  async convert({ files: [path], draft }) {
    const archive = await openZip(path);
    try {
      const tensors = archive.entries.filter(({ name, type }) => type === "file" && /(^|\/)\w+\.pt$/.test(name));
      if (tensors.length === 0) throw new EddyError(`${path}: expected .pt files in it, found none`);
      for (const entry of tensors) await writeDurably(join(draft, basename(entry.name)), [await entry.bytes()]);
    } finally {
      archive.close();
    }
  },
};
