// A connection to Redis that turns every failure into a miss.
import { Buffer } from "node:buffer";
import { messageOf } from "../../../core/mod.ts";

/** How to reach a server. */
export interface RedisSettings {
  readonly url: URL;
  readonly timeoutSeconds: number;
  /** One number that all threads share, so that one failure stops them all and is told once. */
  readonly state: Int32Array;
  warn(message: string): void;
}

/** Its calls never throw, and never take much longer than the timeout. */
export interface Connection {
  canRead(): boolean;
  canWrite(): boolean;
  get(key: string): Promise<Uint8Array | undefined>;
  set(key: string, bytes: Uint8Array, ttlSeconds: number | undefined): Promise<void>;
  close(): void;
}

const [READ_ONLY, GONE] = [1, 2];
const TICKS = 10;

/** It connects when it is first used. */
export async function openConnection({ url, timeoutSeconds, state, warn }: RedisSettings): Promise<Connection> {
  const { createClient, ErrorReply, RESP_TYPES } = await import("@redis/client");
  const client = createClient({
    url: url.href,
    // Servers before version 6 speak nothing newer.
    RESP: 2,
    socket: { reconnectStrategy: false, connectTimeout: 2000 * timeoutSeconds },
    commandOptions: { timeout: undefined, typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } },
  });
  // The command that an error hits reports it.
  client.on("error", () => {});
  client.unref();
  let connected: Promise<unknown> | undefined;
  let closed = false;
  const allows = (flags: number) => !closed && (Atomics.load(state, 0) & flags) === 0;

  function close(): void {
    if (!closed && connected) client.destroy();
    closed = true;
  }
  function giveUp(flag: number, error: unknown): void {
    if (!closed && (Atomics.or(state, 0, flag) & (flag | GONE)) === 0) {
      const [trouble, course] = flag === GONE ? ["cannot be used", "Samples"] : ["takes no more entries", "The others"];
      warn(`Redis at ${url.host} ${trouble} (${reasonOf(error, url)}). ${course} are read from the source.`);
    }
    if (flag === GONE) close();
  }
  const send = (command: (string | Buffer)[]) =>
    within(timeoutSeconds, (connected ??= client.connect()).then(() => client.sendCommand<unknown>(command)));

  return {
    close,
    canRead: () => allows(GONE),
    canWrite: () => allows(GONE | READ_ONLY),
    async get(key) {
      // Unlike GET, MGET takes a key of another type for a missing one.
      const reply = await send(["MGET", key]).catch((error) => giveUp(GONE, error));
      return Array.isArray(reply) && reply[0] instanceof Uint8Array ? reply[0] : undefined;
    },
    async set(key, bytes, ttlSeconds) {
      const value = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
      await send(["SET", key, value, ...ttlSeconds ? ["EX", String(ttlSeconds)] : []])
        .catch((error) => giveUp(error instanceof ErrorReply ? READ_ONLY : GONE, error));
    },
  };
}

/** Counts ticks, not the clock: a thread that was blocked by a long computation has not been waiting for Redis. */
function within<Result>(seconds: number, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    let ticks = 0;
    const timer = setInterval(() => {
      if (++ticks < TICKS) return;
      clearInterval(timer);
      reject(new Error(`no answer in ${seconds} s`));
    }, 1000 * seconds / TICKS);
    work.then(resolve, reject).finally(() => clearInterval(timer));
  });
}

/** A server can quote the command that it refuses, or the start of it, and that may be the login. */
function reasonOf(error: unknown, { password }: URL): string {
  const message = messageOf(error instanceof AggregateError ? error.errors[0] : error).replace(/, with args.*/s, "");
  return password ? message.replaceAll(password, "***").replaceAll(decodeURIComponent(password), "***") : message;
}
