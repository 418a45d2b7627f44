// One process that copies: SOURCE TARGET [FOLDER]. With FOLDER, the first to copy is killed midway, once three wait.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { copyToLocal } from "../../../plugins/storage/mod.ts";

const [source, target, folder] = process.argv.slice(2);
const log = {
  interactive: true,
  debug() {},
  warn: console.error,
  info(line) {
    if (folder && line.startsWith("Waiting")) writeFileSync(join(folder, `waits ${process.pid}`), "");
  },
  status(line) {
    if (!folder || !line || existsSync(join(folder, "killed"))) return;
    const pause = new Int32Array(new SharedArrayBuffer(4));
    while (readdirSync(folder).length < 3) Atomics.wait(pause, 0, 0, 10);
    writeFileSync(join(target, "left over"), "");
    writeFileSync(join(folder, "killed"), "");
    process.kill(process.pid, "SIGKILL");
  },
};
try {
  console.log(JSON.stringify({ ...await copyToLocal(source, target, { log }), seen: readdirSync(target).length }));
} catch (error) {
  console.error(`${error.name}: ${error.message}`);
  process.exit(1);
}
