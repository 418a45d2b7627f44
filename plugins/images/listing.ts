// The files of a folder of class folders.
import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { ConfigError, fileError, type Log, suggest } from "../../core/mod.ts";

/** Packed into shared memory, since a million strings would be copied to every worker. */
export interface Listing {
  readonly classNames: readonly string[];
  readonly labels: Int32Array;
  /** The paths below the root as UTF-8, end to end. Path `i` goes from `offsets[i]` to `offsets[i + 1]`. */
  readonly paths: Uint8Array;
  readonly offsets: Uint32Array;
}

const IMAGE = /\.(jpe?g|jfif|png|webp)$/i;
const OTHER_IMAGE = /\.(avif|bmp|gif|hei[cf]|p[bgp]m|tiff?)$/i;
const SPLIT = /^(train(ing)?|val(id(ation)?)?|test(ing)?)$/i;
const CLUTTER = /^(\.|__MACOSX$|@eaDir$)/;

/** Lists the images below `root`. The classes are `stated`, or else its folders. */
export function listImages(root: string, stated: readonly string[] | undefined, log: Log): Listing {
  const entries = entriesOf(root);
  const folders = entries.filter(({ isFolder }) => isFolder).map(({ name }) => name);
  const classNames = (stated ?? folders).map((name) => name.normalize());
  const skipped = entries.filter(({ name, isFolder }) => !isFolder && IMAGE.test(name)).map(({ name }) => name);
  const paths: string[] = [], labels: number[] = [];
  for (const folder of folders) {
    const label = classNames.indexOf(folder.normalize());
    if (label < 0) {
      throw new ConfigError(`lacks the folder "${folder}". ${suggest(folder, classNames)}`, ["class_names"]);
    }
    const before = paths.length;
    for (const path of filesBelow(root, folder, [realpathSync(root)])) {
      if (IMAGE.test(path)) labels[paths.push(path) - 1] = label;
      else if (OTHER_IMAGE.test(path)) skipped.push(path);
    }
    if (paths.length === before) log.warn(`${join(root, folder)} has no images, but counts as a class`);
  }
  if (paths.length === 0) {
    throw new ConfigError(`${root} has no JPEG, PNG or WebP files in class folders, such as cat/1.jpg`, ["root"]);
  }
  if (skipped.length > 0) {
    log.warn(
      `${root}: left out ${skipped.length} of the images, such as ${skipped[0]}. ` +
        "Only JPEG, PNG and WebP files inside a class folder count.",
    );
  }
  if (folders.every((name) => SPLIT.test(name))) {
    log.warn(`${root}: the classes are ${folders.join(", ")}. If these are splits, choose one with \`split\`.`);
  }
  return { classNames, ...pack(paths, labels) };
}

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The path of an image below the root, with `/` on every system. */
export function pathAt({ paths, offsets }: Listing, index: number): string {
  return decoder.decode(paths.slice(offsets[index], offsets[index + 1]));
}

function pack(paths: readonly string[], labels: readonly number[]): Omit<Listing, "classNames"> {
  const encoder = new TextEncoder();
  const offsets = new Uint32Array(new SharedArrayBuffer(4 * (paths.length + 1)));
  paths.forEach((path, at) => offsets[at + 1] = offsets[at] + encoder.encode(path).length);
  const packed = {
    labels: new Int32Array(new SharedArrayBuffer(4 * labels.length)),
    paths: new Uint8Array(new SharedArrayBuffer(offsets[paths.length])),
    offsets,
  };
  packed.labels.set(labels);
  packed.paths.set(encoder.encode(paths.join("")));
  return packed;
}

/** `ancestors` are the real paths of the folders above, so that a link to one of them is not followed for ever. */
function* filesBelow(root: string, folder: string, ancestors: readonly string[]): Generator<string> {
  const entries = entriesOf(join(root, folder));
  const real = realpathSync(join(root, folder));
  if (ancestors.includes(real)) return;
  for (const { name, isFolder } of entries) {
    if (isFolder) yield* filesBelow(root, `${folder}/${name}`, [...ancestors, real]);
    else yield `${folder}/${name}`;
  }
}

/** In an order that depends on neither the locale nor the way in which the file system stores accents. */
export function entriesOf(folder: string): { name: string; isFolder: boolean }[] {
  const linksToFolder = (name: string) => statSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory();
  const compare = (a: string, b: string) => a < b ? -1 : a > b ? 1 : 0;
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !CLUTTER.test(name))
      .map((entry) => ({
        name: entry.name,
        key: entry.name.normalize(),
        isFolder: entry.isSymbolicLink() ? linksToFolder(entry.name) ?? false : entry.isDirectory(),
      }))
      .sort((a, b) => compare(a.key, b.key) || compare(a.name, b.name));
  } catch (error) {
    throw new ConfigError(fileError("list", folder, error).message, ["root"]);
  }
}
