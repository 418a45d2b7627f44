import { EddyError, messageOf } from "./errors.ts";

/** A lock that this process holds. */
export interface Lock {
  release(): void;
}

/**
 * Takes the operating system's lock on the file at `path`, or returns nothing if it is held. The system frees it
 * when the process ends, however it ends. The empty file stays: removing it would let two processes lock two files.
 */
export async function tryLock(path: string): Promise<Lock | undefined> {
  // SQLite is the one way to such a lock that both runtimes have on all systems. No database is ever written.
  const { DatabaseSync } = await import("node:sqlite");
  let database: InstanceType<typeof DatabaseSync> | undefined;
  try {
    database = new DatabaseSync(path);
    database.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
    return { release: database.close.bind(database) };
  } catch (error) {
    database?.close();
    if (/database is locked/.test(messageOf(error))) return undefined;
    throw new EddyError(
      `${path}: cannot lock it (${messageOf(error)}). Use a writable folder on a file system with locks.`,
    );
  }
}
