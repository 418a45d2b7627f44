// A choice is timed once for each adapter and then read from a file, because two timings may disagree and two runs
// must not.
import { createHash } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { type Lock, type Log, messageOf, replaceFile, RUNTIME, tryLock } from "../../../core/mod.ts";
import { asChoice, type Choice } from "./candidates.ts";

/** Goes up when the file's layout or the candidates change. It is in the name, so that two releases do not fight. */
const VERSION = 1;

function cacheFolder(): string {
  const { EDDY_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (EDDY_CACHE) return EDDY_CACHE;
  if (XDG_CACHE_HOME) return join(XDG_CACHE_HOME, "eddy");
  if (process.platform === "win32") return join(LOCALAPPDATA || join(homedir(), "AppData", "Local"), "eddy", "Cache");
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache", "eddy");
}

/** The file of an adapter. Each runtime has a shader compiler of its own, and so a file of its own. */
export function cacheFileOf(adapter: string, folder: string = cacheFolder()): string {
  const key = createHash("sha256").update(adapter).digest("hex").slice(0, 16);
  return join(folder, "webgpu", `tiles-v${VERSION}-${RUNTIME}-${key}.json`);
}

async function read(file: string): Promise<Choice | undefined> {
  const stored = await readFile(file, "utf8").then(JSON.parse).catch(() => undefined);
  return stored?.version === VERSION ? asChoice(stored.tiles) : undefined;
}

/** Processes that start together take turns, so that one times undisturbed and all use what it found. */
async function waitForLock(file: string): Promise<Lock> {
  await mkdir(dirname(file), { recursive: true });
  while (true) {
    const lock = await tryLock(`${file}.lock`);
    if (lock) return lock;
    await setTimeout(100);
  }
}

/** The choice in `file`, where `time` puts one if there is none. Nothing, if it could not be kept for the next run. */
export async function cachedChoice(
  file: string,
  adapter: string,
  time: () => Promise<Choice>,
  log: Log,
): Promise<Choice | undefined> {
  const giveUp = (error: unknown) =>
    void log.warn(
      `Timed kernels cannot be cached (${messageOf(error)}), so the usual ones are used. ` +
        "Set EDDY_CACHE to a writable folder.",
    );
  const known = await read(file);
  if (known) return known;
  const lock = await waitForLock(file).catch(giveUp);
  if (!lock) return undefined;
  try {
    const meanwhile = await read(file);
    if (meanwhile) return meanwhile;
    log.info(`Timing kernels on ${adapter}, once. The choice goes into ${file}`);
    const tiles = await time();
    const text = `${JSON.stringify({ version: VERSION, adapter, tiles }, null, 2)}\n`;
    return await replaceFile(file, text).then(() => tiles, giveUp);
  } finally {
    lock.release();
  }
}
