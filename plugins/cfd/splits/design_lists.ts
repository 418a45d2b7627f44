// DrivAerNet++ keeps its splits beside its data, as lists of design ids.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { EddyError, readText } from "../../../core/mod.ts";

/** Designs that no split may hold. Preprocessing writes the first file, and users the second. */
export const BLACKLISTS: readonly string[] = ["blacklist.txt", "blacklist2.txt"];

/** The file with the designs of a split. */
export function listName(split: string): string {
  return `${split}_design_ids.txt`;
}

/** The ids in a list, each once. An entry may be the path of the design's file, and `#` starts a comment. */
export async function readIds(path: string): Promise<string[]> {
  const ids = (await readText(path)).split("\n").flatMap((line, at) => {
    const entry = line.replace(/(^|\s)#.*/, "").replace(/^[\s"'\p{Cf}]+|[\s"',;\p{Cf}\p{Cc}]+$/gu, "");
    const id = entry.split(/[\\/]/).at(-1)!.replace(/\.vtk$/i, "");
    if (entry === "") return [];
    if (/^\w[\w.-]*$/.test(id)) return [id];
    const found = JSON.stringify(entry.slice(0, 60));
    throw new EddyError(`${path}:${at + 1}: expected one id on the line, such as E_S_WW_WM_001, found ${found}`);
  });
  return [...new Set(ids)];
}

/** The designs of a split in the order of its list, without the blacklisted ones. */
export async function designsOf(root: string, split: string): Promise<string[]> {
  const list = join(root, listName(split));
  if (!existsSync(list)) {
    throw new EddyError(`${list} is missing. Get it from github.com/Mohamedelrefaie/DrivAerNet and put it there.`);
  }
  const blacklists = BLACKLISTS.map((name) => join(root, name)).filter((path) => existsSync(path));
  const barred = new Set((await Promise.all(blacklists.map(readIds))).flat());
  return (await readIds(list)).filter((id) => !barred.has(id));
}
