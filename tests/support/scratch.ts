import { mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";

/** A new folder, with a space in its name, holding `files` (relative path → text or bytes). The runner removes it. */
export function scratch(files = {}) {
  const folder = realpathSync(mkdtempSync(join(process.env.EDDY_SCRATCH ?? tmpdir(), "eddy test-")));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}
