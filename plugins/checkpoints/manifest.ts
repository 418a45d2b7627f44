import { createHash } from "node:crypto";
import { join } from "node:path";
import { EddyError, messageOf, type Position, readBytes } from "../../core/mod.ts";

/** The version that this release writes, and the newest that it reads. */
export const FORMAT_VERSION = 1;

/** Names of the files in a checkpoint. */
export const MANIFEST = "manifest.json";
/** Counters and callback states. A checkpoint that has it is a full state. */
export const STATE = "state.json";

/** The file of a set of tensors, such as `model`, `optimizer` or `ema=0.999`. */
export function tensorFile(set: string): string {
  return `${safeName(set)}.safetensors`;
}

/** Any text as the name of one file, on any system. */
export function safeName(text: string): string {
  return text.replaceAll("/", ".").replace(/[^\p{L}\p{N}_.=+-]|^\.|\.$/gu, "_");
}

/** What a checkpoint says about itself. */
export interface Manifest {
  /** The version of the checkpoint's layout. */
  readonly format_version: number;
  /** How far training had come. */
  readonly position: Position;
  /** Why it was saved, if not as a matter of course: `last`, `signal_interrupt`, `early_exit`, `error`. */
  readonly tags: readonly string[];
  /** The sets of tensors that stay when newer full states replace it, or `all`. */
  readonly keep: readonly string[];
  /** The run's resolved config, with computed normalizer figures filled in. */
  readonly config: Readonly<Record<string, unknown>>;
  /** What the bits depend on. */
  readonly backend: { readonly description: string; readonly settings: Readonly<Record<string, unknown>> };
  /** The size and checksum of each other file. */
  readonly files: Readonly<Record<string, { readonly bytes: number; readonly sha256: string }>>;
}

/** A checkpoint that is cut off or changed, as opposed to one that is whole but does not fit. */
export class DamagedCheckpoint extends EddyError {
  /** Says what is wrong with `file`. */
  constructor(file: string, fault: string) {
    super(`${file} is damaged: ${fault}`);
  }
}

/** The checksum of some bytes. */
export function sha256(pieces: Iterable<Uint8Array | string>): string {
  const hash = createHash("sha256");
  for (const piece of pieces) hash.update(piece);
  return hash.digest("hex");
}

// The manifest's own checksum is its last field and covers all the text before that.
const SEAL = /^([^]*),\n {2}"checksum": "([0-9a-f]{64})"\n}\n$/;

/** The text of a manifest file. */
export function formatManifest(manifest: Manifest): string {
  const body = JSON.stringify(manifest, null, 2).slice(0, -"\n}".length);
  return `${body},\n  "checksum": "${sha256([body])}"\n}\n`;
}

/** Reads and checks the manifest of the checkpoint in `folder`. */
export async function readManifest(folder: string): Promise<Manifest> {
  const file = join(folder, MANIFEST);
  const bytes = await readBytes(file).catch((error) => {
    throw new DamagedCheckpoint(folder, messageOf(error));
  });
  // Version control and file transfers may have changed the line ends.
  const text = new TextDecoder().decode(bytes).replaceAll("\r\n", "\n");
  const version = Number(/"format_version": ?(\d+)/.exec(text)?.[1]);
  const tooNew = `it has format version ${version}, and this Eddy reads up to ${FORMAT_VERSION}`;
  const [, body, checksum] = SEAL.exec(text) ?? [];
  if (body === undefined || sha256([body]) !== checksum) {
    throw new DamagedCheckpoint(
      file,
      `it does not match its checksum${version > FORMAT_VERSION ? `, or ${tooNew}` : ""}`,
    );
  }
  if (version > FORMAT_VERSION) throw new EddyError(`${file}: ${tooNew}. Update Eddy.`);
  const manifest: Manifest = JSON.parse(`${body}}`);
  const stray = Object.keys(manifest.files).find((name) => name !== safeName(name));
  if (stray !== undefined) throw new DamagedCheckpoint(file, `it lists "${stray}", which is no file of a checkpoint`);
  return manifest;
}
