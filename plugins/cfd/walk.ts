import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileError } from "../../core/mod.ts";

/** The files below `root`, sorted, relative to it and with `/`. Links are followed; hidden names are left out. */
export function filesBelow(root: string): string[] {
  const files: string[] = [];
  const seen = new Set<string>();
  function visit(prefix: string): void {
    const folder = realpathSync(join(root, prefix));
    if (seen.has(folder)) return;
    seen.add(folder);
    const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => a.name < b.name ? -1 : 1);
    for (const entry of entries.filter(({ name }) => !name.startsWith("."))) {
      const target = entry.isSymbolicLink() ? statSync(join(folder, entry.name), { throwIfNoEntry: false }) : entry;
      if (target?.isDirectory()) visit(`${prefix}${entry.name}/`);
      else files.push(prefix + entry.name);
    }
  }
  try {
    visit("");
  } catch (error) {
    throw fileError("list it", (error as { path?: string }).path ?? root, error);
  }
  return files.sort();
}
