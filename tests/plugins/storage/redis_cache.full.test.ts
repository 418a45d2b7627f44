import { afterEach, expect, test } from "bun:test";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, renameSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { records } from "../../../plugins/datasets/mod.ts";
import { scratch } from "../../support/scratch.ts";
import { takeReads } from "./plugin.ts";
import { datasetFor, epochsOf, here, RUNTIMES, samples } from "./support.ts";

const COUNT = 20;
/** The reads that make the keys: three samples for each of two properties. */
const PROBES = 6;
const servers = [];
afterEach(() => servers.splice(0).forEach((server) => server.kill("SIGKILL")));

async function startRedis(...settings) {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const port = String(listener.address().port);
  await once(listener.close(), "close");
  const server = spawn("redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", "", ...settings], {
    cwd: scratch(),
  });
  servers.push(server);
  await new Promise((ready, failed) => {
    server.stdout.on("data", (text) => String(text).includes("Ready to accept") && ready());
    server.on("error", () => failed(new Error("These tests need redis-server on the PATH.")));
    server.on("exit", () => failed(new Error("redis-server did not start")));
  });
  const cli = (...command) =>
    execFileSync("redis-cli", ["-h", "127.0.0.1", "-p", port, ...command], { encoding: "utf8" }).trim();
  return { server, cli, port, cache: { kind: "storage.RedisCache", url: `redis://127.0.0.1:${port}` } };
}

/** One pass over a dataset as a new run would make it. */
async function pass(train, top) {
  const dataset = await datasetFor(train, top);
  const items = await records(dataset).slice().finally(dataset.close);
  return { items, reads: takeReads(dataset.metadata.root), warnings: dataset.warnings() };
}

test("a later run gets the same bits from Redis, with the ttl that was asked for", async () => {
  const [{ cache, cli }, root] = [await startRedis(), scratch(samples(COUNT))];
  const { items } = await pass({ root });
  const train = { root, wrappers: [{ ...cache, ttl_seconds: 1000 }] };
  expect(await pass(train)).toEqual({ items, reads: COUNT + PROBES, warnings: [] });
  expect(await pass(train)).toEqual({ items, reads: PROBES, warnings: [] });
  expect(cli("dbsize")).toBe(String(2 * COUNT));
  expect(Number(cli("ttl", cli("randomkey")))).toBeWithin(1, 1001);
});

test("keys change with all that is below the cache, and with nothing else", async () => {
  const [{ cache }, root] = [await startRedis(), scratch(samples(COUNT))];
  const hits = async (changes, top) => (await pass({ root, wrappers: [cache], ...changes }, top)).reads === PROBES;
  const same = (note) => ({ kind: "lab.Same", note });
  const scaled = (scale) => ({ normalizers: { x: { kind: "normalizers.ShiftAndScale", shift: 0, scale } } });
  for (
    const [changes, top] of [
      [{}],
      [{ width: 5 }],
      [{ wrappers: [{ ...cache, version: 2 }] }],
      [{ wrappers: [same("a"), cache] }],
      [{ wrappers: [same("b"), cache] }],
      [{ wrappers: [same("b"), cache] }, { seed: 1 }],
      [scaled(2)],
      [scaled(3)],
      [{ root: scratch({ ...samples(COUNT), "3.txt": "4" }) }],
    ]
  ) expect([changes, await hits(changes, top), await hits(changes, top)]).toEqual([changes, false, true]);

  const moved = join(scratch(), "moved");
  cpSync(root, moved, { recursive: true });
  expect(await hits({ root: moved }, { seed: 7 })).toBe(true);
  expect(await hits({ wrappers: [{ ...cache, ttl_seconds: 99 }, same("above")], excluded_properties: ["index"] })).toBe(
    true,
  );
  const paths = { global_dataset_paths: { cars: root }, local_dataset_path: scratch() };
  expect(await hits({ root: null, identifier: "cars" }, paths)).toBe(true);
});

test("a folder too large to read is known by sizes and times, which a move keeps", async () => {
  const [{ cache }, root] = [await startRedis(), scratch({ ...samples(COUNT), large: "" })];
  truncateSync(join(root, "large"), 300e6);
  await pass({ root, wrappers: [cache] });
  const moved = { root: `${root} moved`, wrappers: [cache] };
  renameSync(root, moved.root);
  expect((await pass(moved)).reads).toBe(PROBES);
  writeFileSync(join(moved.root, "3.txt"), "4");
  utimesSync(join(moved.root, "3.txt"), 1e9, 1e9);
  expect((await pass(moved)).items[3].class).toBe(1);
});

test("figures that a normalizer computes from another training set give other keys", async () => {
  const [{ cache }, root] = [await startRedis(), scratch(samples(COUNT))];
  const train = { root, normalizers: { x: { kind: "normalizers.MeanStd" } } };
  for (const count of [5, 9]) {
    const subset = { kind: "lab.First", count };
    expect((await pass({ ...train, wrappers: [cache, subset] })).items).toEqual(
      (await pass({ ...train, wrappers: [subset] })).items,
    );
  }
});

test("damaged and foreign entries are misses, and get replaced", async () => {
  const [{ cache, cli }, root] = [await startRedis(), scratch(samples(COUNT))];
  const train = { root, wrappers: [cache] };
  const { items } = await pass(train);
  const key = (index) => cli("keys", `*:x:${index}`);
  cli("set", key(1), "");
  cli("set", key(2), "a stranger's text");
  cli("setrange", key(3), "3", "9");
  cli("setrange", key(4), String(cli("strlen", key(4)) - 2), "!");
  cli("copy", key(0), key(5), "replace");
  cli("rpush", "list", "item");
  cli("rename", "list", key(6));
  expect(await pass(train)).toEqual({ items, reads: PROBES + 6, warnings: [] });
  expect((await pass(train)).reads).toBe(PROBES);
});

test.each([["SIGKILL", 0], ["SIGKILL", 3], ["SIGSTOP", 0], ["SIGSTOP", 2]])(
  "a server that gets %s midway costs %d workers one warning",
  async (signal, workers) => {
    const [{ cache, server }, root] = [await startRedis(), scratch(samples(COUNT))];
    const train = { root, wrappers: [{ ...cache, timeout_seconds: signal === "SIGSTOP" ? 0.5 : 60 }] };
    expect(await epochsOf(train, workers, { epochs: 3, between: () => server.kill(signal) })).toEqual({
      batches: (await epochsOf({ root }, 0, { epochs: 3 })).batches,
      warnings: [expect.stringMatching(/Redis at 127\.0\.0\.1:\d+ cannot be used \(.+\)/)],
    });
  },
);

test("a full server still serves what it has", async () => {
  const [{ cache, cli }, root] = [await startRedis(), scratch(samples(COUNT))];
  const { items } = await pass({ root, wrappers: [cache] });
  cli("del", cli("keys", "*:x:0"));
  cli("config", "set", "maxmemory", "1");
  expect(await pass({ root, wrappers: [cache] }))
    .toEqual({ items, reads: PROBES + 1, warnings: [expect.stringContaining("takes no more entries (OOM")] });
});

test("a password works from the url or the environment, and is never shown", async () => {
  const password = "hunter2 %@/";
  const [{ cache, port }, root] = [await startRedis("--requirepass", password), scratch(samples(COUNT))];
  const warnings = async (fields) => (await pass({ root, wrappers: [{ ...cache, ...fields }] })).warnings;
  const urlOf = (password, port) => ({ url: `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}/1` });
  process.env.EDDY_TEST_PASSWORD = password;
  expect([await warnings(urlOf(password, port)), await warnings({ password_env: "EDDY_TEST_PASSWORD" })]).toEqual([
    [],
    [],
  ]);
  const quoting = await startRedis("--rename-command", "AUTH", "");
  const refused = [...await warnings(urlOf("hunter2", port)), ...await warnings(urlOf(password, quoting.port))];
  expect(refused).toEqual([expect.stringContaining("WRONGPASS"), expect.stringContaining("unknown command")]);
  expect(refused.join()).not.toContain("hunter");
});

test("Deno and Bun share entries, and both end by themselves with the server up, hung or gone", async () => {
  const [{ cache, cli, server }, root] = [await startRedis(), scratch(samples(COUNT))];
  const { batches } = await epochsOf({ root }, 0);
  function runAll(timeout_seconds, warnings) {
    const train = JSON.stringify({ root, wrappers: [{ ...cache, timeout_seconds }] });
    for (const [command, ...flags] of Object.values(RUNTIMES)) {
      expect(JSON.parse(execFileSync(command, [...flags, here("redis_run.ts"), train]))).toEqual({ batches, warnings });
    }
  }
  runAll(60, []);
  expect(cli("info", "commandstats")).toContain(`cmdstat_set:calls=${2 * COUNT},`);
  server.kill("SIGSTOP");
  runAll(0.2, [expect.stringContaining("no answer in 0.2 s")]);
  server.kill("SIGKILL");
  await once(server, "exit");
  runAll(60, [expect.stringContaining("ECONNREFUSED")]);
});
