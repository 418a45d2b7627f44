import { Buffer } from "node:buffer";
import process from "node:process";
import { crc32 } from "node:zlib";
import * as v from "valibot";
import { between, ConfigError, define, described, type Entry, integer, text } from "../../../core/mod.ts";
import { CACHE_FIELDS, cached, nameOf, type Shelf } from "./cached.ts";
import { ENCODING_VERSION } from "./encoding.ts";
import { configFingerprint, digest, valuesFingerprint } from "./fingerprint.ts";
import { onceForCache, placeOf } from "./place.ts";
import { type Connection, openConnection } from "./redis_connection.ts";

const MAGIC = Buffer.from([0x45, 0x64, 0x79, ENCODING_VERSION]);
const HEAD_BYTES = MAGIC.length + 4;

/** The entry of `storage.RedisCache`. */
export const redisCache: Entry<"wrappers"> = define(
  described(
    "Keeps samples in Redis, for all processes and later runs. Without the server, it reads from the source.",
    v.strictObject({
      url: described(
        "`redis://[USER@]HOST[:PORT][/DATABASE]`, or `rediss://…` for TLS.",
        // The message does not repeat the value, which may hold a password.
        v.pipe(v.string(), v.check(isRedisUrl, "expected redis://[USER@]HOST[:PORT][/DATABASE], or rediss:// for TLS")),
      ),
      password_env: described(
        "The environment variable that holds the password, which so stays out of stored configs.",
        v.optional(text()),
      ),
      version: described("Part of every key. Change it when the code below the cache changes.", v.optional(text())),
      ttl_seconds: described("Entries expire this long after they were written.", v.optional(integer())),
      timeout_seconds: described("A server that is silent for so long is given up.", v.optional(between(0.1, 3600), 5)),
      ...CACHE_FIELDS,
    }),
  ),
  (options, context) =>
    cached(options, context, async () => {
      const { dataset, log } = context;
      const place = placeOf(context);
      if (!place && options.version === undefined) {
        throw new ConfigError("is required outside a whole config, where nothing else names the dataset", ["version"]);
      }
      const connection = await openConnection({
        url: withPassword(options.url, options.password_env),
        timeoutSeconds: options.timeout_seconds,
        state: await onceForCache(context, "RedisCache", () => new Int32Array(new SharedArrayBuffer(4))),
        warn: (message) => log.warn(message),
      });
      const below = [options.version, place && await configFingerprint(place, context)];
      // Not before the first read: until then normalizers lack their figures, and the property may never be needed.
      async function prefixOf(name: string): Promise<string> {
        const values = await valuesFingerprint(dataset.getters[name], dataset.length);
        const prefix = `eddy:${ENCODING_VERSION}:${digest(JSON.stringify([...below, values]))}:${name}:`;
        log.debug(`${nameOf(context)}: ${name} has the Redis keys ${prefix}*`);
        return prefix;
      }
      return {
        shelf: (name) => shelfOf(connection, () => prefixOf(name), options.ttl_seconds),
        close: connection.close,
      };
    }),
);

function shelfOf(connection: Connection, findPrefix: () => Promise<string>, ttlSeconds: number | undefined): Shelf {
  let prefix: Promise<string> | undefined;
  const keyOf = async (index: number) => await (prefix ??= findPrefix()) + index;
  return {
    accepts: connection.canWrite,
    async get(index) {
      if (!connection.canRead()) return undefined;
      const key = await keyOf(index);
      const entry = await connection.get(key);
      const bytes = entry?.subarray(HEAD_BYTES);
      return bytes?.length && headOf(key, bytes).equals(entry!.subarray(0, HEAD_BYTES)) ? bytes : undefined;
    },
    async put(index, bytes) {
      const key = await keyOf(index);
      await connection.set(key, Buffer.concat([headOf(key, bytes), bytes]), ttlSeconds);
    },
  };
}

/** The checksum covers the key, so that a sound entry under another's key is a miss too. */
function headOf(key: string, bytes: Uint8Array): Buffer {
  const head = Buffer.concat([MAGIC], HEAD_BYTES);
  head.writeUInt32LE(crc32(bytes, crc32(key)), MAGIC.length);
  return head;
}

/** Without a host, the client would pick one of its own. */
function isRedisUrl(url: string): boolean {
  try {
    const { protocol, hostname, pathname, username, password } = new URL(url);
    decodeURIComponent(`${username}:${password}`);
    return /^rediss?:$/.test(protocol) && hostname !== "" && /^\/?\d*$/.test(pathname);
  } catch {
    return false;
  }
}

function withPassword(address: string, variable: string | undefined): URL {
  const url = new URL(address);
  if (variable === undefined) return url;
  const password = process.env[variable];
  // The name is not repeated, in case the password itself was written there.
  if (!password) throw new ConfigError("names an environment variable that is not set", ["password_env"]);
  url.password = encodeURIComponent(password);
  return url;
}
