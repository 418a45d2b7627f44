import { expect, test } from "bun:test";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { input } from "../../../core/mod.ts";
import { cachedChoice, cacheFileOf } from "../../../plugins/webgpu/tuning/cache.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { withBackend } from "./support.ts";

const FIRST = { matmul: "register 8x8", attention: "register 8" };
const SECOND = { matmul: "register 16x16", attention: "register 4" };
const choose = (file, timed, log = memoryLog()) => cachedChoice(file, "a GPU", () => setTimeout(10, timed), log);

test("the tests have a cache of their own", () => {
  expect(cacheFileOf("a GPU")).toStartWith(process.env.EDDY_SCRATCH);
});

test("each adapter is timed once, even by runs that start together", async () => {
  const folder = scratch();
  const file = cacheFileOf("a GPU", folder);
  const [one, other] = await Promise.all([choose(file, FIRST), choose(file, SECOND)]);
  expect(other).toEqual(one);
  expect(await cachedChoice(file, "a GPU", () => expect.unreachable(), memoryLog())).toEqual(one);
  expect(JSON.parse(readFileSync(file, "utf8"))).toEqual({ version: 1, adapter: "a GPU", tiles: one });
  expect(cacheFileOf("another GPU", folder)).not.toBe(file);
});

test.each([
  '{"version": 1, "til',
  "null",
  JSON.stringify({ version: 2, tiles: SECOND }),
  JSON.stringify({ version: 1, tiles: { ...SECOND, matmul: "constructor" } }),
])("a cache file that holds %s is timed anew", async (text) => {
  const file = join(scratch({ "tiles.json": text }), "tiles.json");
  expect([await choose(file, FIRST), await choose(file, SECOND)]).toEqual([FIRST, FIRST]);
});

test("where nothing can be cached nothing is timed, so that runs still agree", async () => {
  const log = memoryLog();
  expect(await choose(cacheFileOf("a GPU", join(scratch({ file: "" }), "file")), FIRST, log)).toBeUndefined();
  expect(log.lines).toEqual([expect.stringMatching(/^warning: .*EDDY_CACHE/)]);
});

test("a large graph takes the cache's tiles, or those of the resumed run, and a small one none", async () => {
  const file = cacheFileOf("cached");
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify({ version: 1, tiles: FIRST }));
  const squareOf = (size) => ({ outputs: { y: input("x", [size, size]).matmul(input("w", [size, size])) } });
  const compile = (options, size, earlier = {}) =>
    withBackend({ adapter: "cached", schedule: "auto", ...options }, async (backend, device) => {
      let source;
      // The kernel is only looked at, which spares the time to compile it.
      device.createShaderModule = ({ code }) => (source = code, expect.unreachable());
      backend.adopt(earlier);
      await backend.compile(squareOf(size)).catch(() => {});
      return { tiles: backend.settings.tiles, results: 4 * source.match(/= vec4f\(\);/g).length };
    });
  expect(await compile({}, 1024)).toEqual({ tiles: FIRST, results: 8 * 8 });
  expect(await compile({}, 1024, { adapter: "cached", tiles: SECOND })).toEqual({ tiles: SECOND, results: 16 * 16 });
  expect((await compile({}, 1024, { adapter: "other", tiles: SECOND })).tiles).toEqual(FIRST);
  expect((await compile({ schedule: "register" }, 1024)).tiles).toBeUndefined();
  expect((await compile({ adapter: "new" }, 512)).tiles).toBeUndefined();
  expect(existsSync(cacheFileOf("new"))).toBe(false);
});
