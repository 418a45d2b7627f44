import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { join } from "node:path";
import { ConfigError, fileError, readText, suggest, type Values } from "../../core/mod.ts";
import { asFloat32, readSafetensors } from "../formats/mod.ts";
import { DamagedCheckpoint, type Manifest, readManifest, STATE, tensorFile } from "./manifest.ts";

/** A checkpoint whose files all matched their checksums when it was opened. */
export interface Checkpoint {
  /** Where it lies. */
  readonly folder: string;
  /** The content of its `manifest.json`. */
  readonly manifest: Manifest;
  /** Whether a run can go on from it. */
  readonly full: boolean;
  /** Whether it holds a set of tensors, such as `model` or `optimizer`. */
  has(set: string): boolean;
  /** A set of tensors: `model`, `optimizer`, or stand-in weights such as `ema=0.999`. */
  tensors(set: string): Promise<Values>;
  /** The content of `state.json`. */
  state(): Promise<unknown>;
}

async function verify(file: string, expected: Manifest["files"][string]): Promise<void> {
  const hash = createHash("sha256");
  let bytes = 0;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 20 })) {
      hash.update(chunk);
      bytes += chunk.length;
    }
  } catch (error) {
    throw new DamagedCheckpoint(file, fileError("read", "it", error).message.replace(/^it: /, ""));
  }
  if (bytes !== expected.bytes) throw new DamagedCheckpoint(file, `it has ${bytes} bytes of ${expected.bytes}`);
  if (hash.digest("hex") !== expected.sha256) throw new DamagedCheckpoint(file, "it does not match its checksum");
}

/** Opens the checkpoint in `folder`, naming any file that is missing, cut off or changed. */
export async function openCheckpoint(folder: string): Promise<Checkpoint> {
  const manifest = await readManifest(folder);
  for (const [name, expected] of Object.entries(manifest.files)) await verify(join(folder, name), expected);
  const has = (set: string) => Object.hasOwn(manifest.files, tensorFile(set));
  return {
    folder,
    manifest,
    full: STATE in manifest.files,
    has,
    async tensors(set) {
      if (!has(set)) {
        const sets = Object.keys(manifest.files).flatMap((name) => /^(.*)\.safetensors$/.exec(name)?.[1] ?? []);
        throw new ConfigError(`${folder} holds no "${set}". ${suggest(set, sets)}`);
      }
      const { tensors } = await readSafetensors(join(folder, tensorFile(set)));
      return new Map(Object.entries(tensors).map(([name, stored]) => [name, asFloat32(stored)]));
    },
    state: async () => JSON.parse(await readText(join(folder, STATE))),
  };
}
