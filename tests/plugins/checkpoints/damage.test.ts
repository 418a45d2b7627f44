import { afterEach, beforeAll, describe, expect, mock, spyOn, test } from "bun:test";
import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import * as fs from "node:fs/promises";
import { join } from "node:path";
import process from "node:process";
import * as fc from "fast-check";
import { findCheckpoint, listCheckpoints, openCheckpoint } from "../../../plugins/checkpoints/mod.ts";
import { formatManifest } from "../../../plugins/checkpoints/manifest.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { BEST, bytesBelow, checkpointsIn, EMA, failure, filesOf, folderOf, IN_PLACE } from "../trainers/support.ts";
import { logOf, manifestOf, merged, OFFLINE, outcomeOf, run, tiny } from "../trainers/support.ts";

const [BEFORE, LAST] = ["E0_U3_S6", "E1_U4_S8"];
const EACH = { every_n_updates: 1 };
const callbacks = [{ ...OFFLINE, ...EACH }, { ...BEST, ...EACH }, EMA, {
  kind: "callbacks.Checkpoint",
  every_n_updates: 2,
}];
const saving = () => tiny({ trainer: { max_updates: 4, autosave_every_seconds: 0, callbacks } });
const latest = (folder, log = memoryLog()) => findCheckpoint(folder, { tag: "latest", full: true, log });

let finished, expected;
beforeAll(async () => {
  finished = saving();
  expected = outcomeOf((await run(finished)).folder, LAST);
});
afterEach(() => mock.restore());

/** The same config over a copy of its output folder. */
function copyOf(config) {
  const output_path = scratch();
  cpSync(config.output_path, output_path, { recursive: true });
  return { ...config, output_path };
}

const flip = (bytes, at, bit) => bytes.map((byte, index) => index === at % bytes.length ? byte ^ 1 << bit : byte);

describe("a damaged checkpoint", () => {
  const files = ["ema=0.9.safetensors", "manifest.json", "model.safetensors", "optimizer.safetensors", "state.json"];

  test.each(files)("with %s cut off, changed or gone is named, and `latest` takes the one before", async (name) => {
    const folder = folderOf(copyOf(finished)), file = join(folder, "checkpoints", LAST, name);
    expect(filesOf(folder, LAST)).toEqual(files);
    async function check() {
      const log = memoryLog();
      expect((await latest(folder, log)).manifest.position.update).toBe(3);
      expect(log.lines).toEqual([expect.stringMatching(`^warning: .*${LAST}.${name}.*Using ${BEFORE} instead`)]);
      await expect(findCheckpoint(folder, { tag: "U4", full: false, log })).rejects.toThrow(file);
    }
    const bytes = readFileSync(file), place = fc.nat(bytes.length - 1);
    await fc.assert(
      fc.asyncProperty(place, fc.nat(7), fc.boolean(), async (at, bit, cut) => {
        writeFileSync(file, cut ? bytes.subarray(0, at) : flip(bytes, at, bit));
        await check();
      }),
      { seed: 1, numRuns: 25, examples: [0, bytes.length - 1].flatMap((at) => [[at, 0, true], [at, 0, false]]) },
    );
    rmSync(file);
    await check();
  });

  test("is set aside by a resume, which ends with the bytes of an unbroken run", async () => {
    const config = copyOf(finished), file = join(folderOf(config), "checkpoints", LAST, "optimizer.safetensors");
    writeFileSync(file, flip(readFileSync(file), 2000, 0));
    const { folder } = await run(config, IN_PLACE);
    expect(outcomeOf(folder, LAST)).toEqual(expected);
    expect(logOf(folder)).toContain(`warning: ${file} is damaged`);
    expect(checkpointsIn(folder).filter((name) => name.endsWith(".damaged"))).toHaveLength(1);
  });

  test("stops a resume if no full state is whole, and nothing is overwritten", async () => {
    const config = copyOf(finished), checkpoints = join(folderOf(config), "checkpoints");
    for (const name of [BEFORE, LAST]) writeFileSync(join(checkpoints, name, "state.json"), "");
    const before = bytesBelow(checkpoints);
    expect((await failure(run(config, IN_PLACE))).message).toMatch(
      /U4.*damaged.*\n.*U3.*damaged.*\n.*no whole full state/,
    );
    expect(bytesBelow(checkpoints)).toEqual(before);
  });
});

describe("a manifest", () => {
  function rewritten(change) {
    const folder = folderOf(copyOf(finished));
    const { checksum: _, ...manifest } = manifestOf(folder, LAST);
    writeFileSync(join(folder, "checkpoints", LAST, "manifest.json"), change(manifest));
    return folder;
  }

  test("of a newer format asks for a newer Eddy instead of falling back", async () => {
    const folder = rewritten((manifest) => formatManifest({ ...manifest, format_version: 2 }));
    await expect(latest(folder)).rejects.toThrow("format version 2, and this Eddy reads up to 1. Update Eddy.");
  });

  test("with a byte-order mark and CRLF reads like a clean one", async () => {
    const folder = rewritten((manifest) => `\ufeff${formatManifest(manifest).replaceAll("\n", "\r\n")}`);
    expect((await latest(folder)).manifest.position.update).toBe(4);
  });

  test("cannot list a file outside its folder", async () => {
    const folder = rewritten((manifest) => formatManifest(merged(manifest, { files: { "../../log.txt": {} } })));
    await expect(openCheckpoint(join(folder, "checkpoints", LAST))).rejects.toThrow("no file of a checkpoint");
  });
});

describe("a save", () => {
  /** Calls `before` ahead of each change that the run makes to a file or folder. */
  async function onEachWrite(before) {
    const handle = await fs.open(process.execPath);
    const prototype = Object.getPrototypeOf(handle);
    await handle.close();
    for (const [owner, names] of [[fs, ["rename", "rm", "mkdir"]], [prototype, ["writeFile", "appendFile"]]]) {
      for (const name of names) {
        const original = owner[name];
        spyOn(owner, name).mockImplementation(async function (...args) {
          await before(name, (...others) => original.apply(this, others), args);
          return original.apply(this, args);
        });
      }
    }
  }

  test("that is cut at any write leaves only whole checkpoints, and never fewer than two states", async () => {
    const config = saving(), cuts = new Map();
    await onEachWrite(() => {
      const bytes = bytesBelow(config.output_path);
      const key = Object.keys(bytes).filter((name) => /checkpoints/.test(name)).map((name) => name + !bytes[name])
        .join();
      if (key && !cuts.has(key)) cuts.set(key, copyOf(config));
    });
    await run(config);
    mock.restore();
    const drafts = new Set();
    let reached = 0;
    for (const cut of cuts.values()) {
      const folder = folderOf(cut), { positions, named } = listCheckpoints(folder);
      const opened = [];
      for (const tag of [...positions, ...named]) opened.push(await findCheckpoint(folder, { tag, full: false }));
      const updates = opened.filter(({ full }) => full).map(({ manifest }) => manifest.position.update);
      reached = Math.max(reached, ...updates);
      expect(updates).toContainValues([reached - 1, reached].filter((update) => update > 0));
      if (reached > 0) expect(named).toEqual(["best_model.loss.test.total"]);
      // One resume for each way in which a folder can look.
      const look = checkpointsIn(folder).join();
      if (!drafts.has(look)) expect(outcomeOf((await run(cut, IN_PLACE)).folder, LAST)).toEqual(expected);
      drafts.add(look);
    }
    expect(cuts.size).toBeGreaterThan(40);
    for (const purpose of [".new.E", ".new.best", ".old.best", ".gone.E"]) {
      expect([...drafts].join()).toContain(purpose);
    }
  });

  test("that was cut between two renames still gives readers the old checkpoint", async () => {
    const checkpoints = join(folderOf(copyOf(finished)), "checkpoints");
    renameSync(join(checkpoints, LAST), join(checkpoints, `.old.${LAST}`));
    expect((await latest(join(checkpoints, ".."))).manifest.position.update).toBe(4);
  });

  test.each([
    ["the best weights", "writeFile", (folder) => checkpointsIn(folder).some((name) => name.startsWith(".new.best"))],
    ["a full state", "writeFile", (folder) => checkpointsIn(folder).some((name) => name.startsWith(".new.E"))],
    ["the metrics", "appendFile", () => true],
  ])("of %s on a full disk fails by name, harms no earlier one, and is made up for", async (_, method, isNow) => {
    const config = saving(), folder = folderOf(config);
    await run(config, { trainer: { callbacks: [...callbacks, { kind: "probe.Interrupt", at: [1] }] } });
    const before = bytesBelow(join(folder, "checkpoints/E0_U1_S2"));
    let refused = false;
    // There is room again at once, as when another program has freed some: the worse case for a second try.
    await onEachWrite(async (name, write, [data]) => {
      if (refused || name !== method || !isNow(folder)) return;
      refused = true;
      await write(data.slice(0, 5));
      throw Object.assign(new Error("no space left on device"), { code: "ENOSPC" });
    });
    const error = await failure(run(config, IN_PLACE));
    expect(error).toMatchObject({ exitCode: 1, message: expect.stringMatching(/run.train.*: the disk is full/) });
    expect(bytesBelow(join(folder, "checkpoints/E0_U1_S2"))).toEqual(before);
    expect(checkpointsIn(folder).filter((name) => name.startsWith("."))).toEqual([]);
    expect(outcomeOf((await run(config, IN_PLACE)).folder, LAST)).toEqual(expected);
  });
});

test("whatever its callbacks, a run keeps its last two full states", async () => {
  const { folder } = await run(tiny({ trainer: { autosave_every_seconds: 0, add_default_callbacks: false } }));
  expect(checkpointsIn(folder)).toEqual(["E2_U11_S22", "E3_U12_S24"]);
});

test("`best` must be unique", async () => {
  const { folder } = await run(
    tiny({ trainer: { callbacks: [OFFLINE, BEST, { ...BEST, metric_key: "loss/test/y_loss" }] } }),
  );
  const find = (tag) => findCheckpoint(folder, { tag, full: false });
  await expect(find("best")).rejects.toThrow("best_model.loss.test.total or best_model.loss.test.y_loss");
  expect((await find("best_model.loss/test/y_loss")).full).toBe(false);
});
