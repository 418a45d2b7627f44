import { describe, expect, test } from "bun:test";
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, statSync, symlinkSync, utimesSync } from "node:fs";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { copyToLocal } from "../../../plugins/storage/mod.ts";
import { memoryLog } from "../../support/build.ts";
import { scratch } from "../../support/scratch.ts";
import { contentsOf, here, RUNTIMES, warningsOf, zipOf } from "./support.ts";

const FILES = { "a.txt": "first", "deep/er/ü b.txt": "second", "empty": "" };
const [START, END] = ["autocopy_start.txt", "autocopy_end.txt"];
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

function disks(files) {
  const [folder, log] = [scratch(files), memoryLog()];
  const [source, target] = [join(folder, "data"), join(folder, "local", "data")];
  return { folder, log, source, target, copy: (options) => copyToLocal(source, target, { log, ...options }) };
}

describe("sources", () => {
  test.each([
    ["raw", under("data", FILES)],
    ["zip", { "data.zip": zipOf(FILES) }],
    [
      "zips",
      under("data", {
        "1.zip": zipOf({ "deep/": "", "empty": "older" }),
        "2.ZIP": zipOf({ "./deep\\er\\ü b.txt": "second", "empty": "" }),
        "a.txt": "first",
      }),
    ],
  ])("a %s source is copied once", async (sourceFormat, files) => {
    const { copy, target } = disks(files);
    expect(await copy()).toEqual({ path: target, wasCopied: true, wasDeleted: false, sourceFormat });
    expect(contentsOf(target)).toEqual(FILES);
    expect(readdirSync(target)).toContainValues([START, END]);
    writeFileSync(join(target, "a.txt"), "edited");
    expect(await copy()).toEqual({ path: target, wasCopied: false, wasDeleted: false });
    expect(contentsOf(target)["a.txt"]).toBe("edited");
  });

  test("a few zips among other files are copied as they are", async () => {
    const { copy, target } = disks(under("data", { ...FILES, "z.zip": "not unpacked" }));
    expect((await copy()).sourceFormat).toBe("raw");
    expect(contentsOf(target)["z.zip"]).toBe("not unpacked");
  });

  test("a relative path picks a part, and cannot lead out", async () => {
    const { copy, target } = disks({ "data/train.zip": zipOf(FILES), "data/test.zip": zipOf({ t: "t" }) });
    expect((await copy({ relativePath: "train" })).path).toBe(join(target, "train"));
    expect(contentsOf(join(target, "train"))).toEqual(FILES);
    expect(existsSync(join(target, "test"))).toBe(false);
    await expect(copy({ relativePath: "../x" })).rejects.toThrow("leads out of");
  });

  test("links in a folder become files, times are kept, and a loop is an error", async () => {
    const { copy, folder, source, target } = disks({ "data/a": "a", "elsewhere/b": "b" });
    utimesSync(join(source, "a"), 1e9, 1e9);
    symlinkSync(join(folder, "elsewhere"), join(source, "linked"));
    symlinkSync(source, join(source, "loop"));
    await expect(copy()).rejects.toThrow("loop/: this link leads back");
    rmSync(join(source, "loop"));
    await copy();
    rmSync(join(folder, "elsewhere"), { recursive: true });
    expect(contentsOf(target)).toEqual({ "a": "a", "linked/b": "b" });
    expect(statSync(join(target, "a")).mtimeMs).toBe(1e12);
  });

  test("a missing source is named, and nothing that passes for a copy is left", async () => {
    const { copy, source, target } = disks({});
    await expect(copy()).rejects.toThrow(`${source}: expected a folder to copy, or ${source}.zip`);
    expect(existsSync(target)).toBe(false);
  });

  test("a damaged archive leaves an unfinished copy, which the next call redoes", async () => {
    const damaged = zipOf(FILES);
    damaged[36] ^= 0xff;
    const { copy, source, target } = disks({ "data.zip": damaged });
    await expect(copy()).rejects.toThrow("data.zip: damaged: ");
    expect(readdirSync(target)).toEqual([START]);
    writeFileSync(`${source}.zip`, zipOf(FILES));
    expect(await copy()).toMatchObject({ wasCopied: true, wasDeleted: true });
    expect(contentsOf(target)).toEqual(FILES);
  });

  test("a terminal gets a bar, which goes away at the end", async () => {
    const lines = [];
    await disks({ "data/a": "x".repeat(2000) }).copy({
      log: { ...memoryLog(), interactive: true, status: (line) => lines.push(line) },
    });
    expect(lines).toEqual([expect.stringMatching(/^Copying █{24} 100% of 2 kB, /), ""]);
  });
});

describe("archives", () => {
  test.each([
    { "../out": "x" },
    { "a/../../out": "x" },
    { "..\\out": "x" },
    { ".. /out": "x" },
    { "C:out": "x" },
    { "./c:\\out": "x" },
    { "up": { link: ".." }, "up/out": "x" },
    { "a/up": { link: "..\\.." } },
    { "self": { link: "." }, "up": { link: "self/.." } },
    { "drive": { link: "C:\\" } },
  ])("%j is refused before anything is written", async (entries) => {
    const { copy, target } = disks({ "data.zip": zipOf({ fine: "x", ...entries }) });
    await expect(copy()).rejects.toThrow(/data\.zip: the entry ".+" .* outside the folder/);
    expect(existsSync(target)).toBe(false);
  });

  test("absolute names and links are refused", async () => {
    const outside = join(scratch(), "out");
    for (const entries of [{ [outside]: "x" }, { a: { link: outside } }]) {
      await expect(disks({ "data.zip": zipOf(entries) }).copy()).rejects.toThrow("outside the folder");
    }
    expect(existsSync(outside)).toBe(false);
  });

  test("a link that stays inside works, but nothing is written through one", async () => {
    const { copy, target } = disks({ "data.zip": zipOf({ "a/b": { link: "../c" }, "c": "text" }) });
    await copy();
    expect(contentsOf(target)).toEqual({ "a/b": "text", "c": "text" });
    const chained = disks({
      "data/1.zip": zipOf({ a: { link: "." } }),
      "data/2.zip": zipOf({ "a/up": { link: ".." } }),
    });
    await expect(chained.copy()).rejects.toThrow("is in the way");
    expect(readdirSync(chained.target)).toEqual([START]);
  });

  test("no mix of names and links puts anything beside the target", async () => {
    const path = fc.array(fc.constantFrom("a", "b", "a", "b", ".", ".."), { minLength: 1, maxLength: 3 }).map((parts) =>
      parts.join("/")
    );
    const entries = fc.dictionary(path, fc.oneof(fc.constant("x"), fc.record({ link: path })), { maxKeys: 4 });
    await fc.assert(
      fc.asyncProperty(entries, async (entries) => {
        const { copy, folder } = disks({ "data.zip": zipOf(entries) });
        await copy().catch((error) => expect(error.name).toBe("EddyError"));
        expect(readdirSync(folder).sort()).toEqual(["data.zip", "local"]);
        expect(readdirSync(join(folder, "local")).filter((name) => name !== "data")).toEqual([".data.eddy-lock"]);
      }),
      { seed: 1, numRuns: 60 },
    );
  });
});

describe("folders that Eddy did not make", () => {
  test("a manual copy is used as it is", async () => {
    const { copy, target } = disks({ "data/a": "global", "local/data/a": "mine" });
    expect((await copy()).wasCopied).toBe(false);
    expect(readdirSync(target)).toEqual(["a"]);
    expect(contentsOf(target)).toEqual({ a: "mine" });
  });

  test("an empty one gets a warning", async () => {
    const { copy, log, target } = disks({ "data/a": "a" });
    mkdirSync(target, { recursive: true });
    await copy();
    expect(warningsOf(log)).toEqual([expect.stringContaining("is empty")]);
  });

  test("one with a start marker that was copied from another is set aside, not wiped", async () => {
    const failed = disks({ "data.zip": zipOf({ "a": "file", "a/b": "and folder" }) });
    await expect(failed.copy()).rejects.toThrow();
    const { copy, folder, log, target } = disks({ "data/a": "a", "local/data/mine": "precious" });
    cpSync(join(failed.target, START), join(target, START));
    expect(await copy()).toMatchObject({ wasCopied: true, wasDeleted: false });
    const aside = readdirSync(join(folder, "local")).find((name) => name.startsWith("data.unfinished"));
    expect(contentsOf(join(folder, "local", aside))).toEqual({ mine: "precious" });
    expect(warningsOf(log)).toEqual([expect.stringContaining(aside)]);
  });

  test.each(["raw", "zip"])("markers in a %s source never reach the copy", async (format) => {
    const files = { [START]: "theirs", "AUTOCOPY_END.TXT": "theirs", [`sub/${END}`]: "theirs", "a": "a" };
    const { copy, target } = disks(format === "raw" ? under("data", files) : { "data.zip": zipOf(files) });
    await copy();
    expect(contentsOf(target)).toEqual({ a: "a" });
    rmSync(join(target, END));
    expect((await copy()).wasDeleted).toBe(true);
  });

  test("source and target must not hold each other, even through a link", async () => {
    const { folder, source, log } = disks({ "data/a": "a", [`data/${START}`]: "" });
    symlinkSync(source, join(folder, "link"));
    for (const target of [source, folder, join(source, "in"), join(folder, "link", "in")]) {
      await expect(copyToLocal(source, target, { log })).rejects.toThrow("one holds the other");
    }
    expect(readdirSync(source).sort()).toEqual(["a", START]);
  });

  test("a copy of another source gets a warning", async () => {
    const { copy, folder, log, target } = disks({ "data/a": "old", "newer/a": "new" });
    await copy();
    await copyToLocal(join(folder, "newer"), target, { log });
    expect(warningsOf(log)).toEqual([expect.stringContaining("was copied from")]);
  });
});

describe.each(Object.entries(RUNTIMES))("processes under %s", (_, runtime) => {
  const run = ([command, ...rest]) =>
    new Promise((done) => execFile(command, rest, (error, stdout, stderr) => done({ error, stdout, stderr })));

  test("four at once, of which the copier is killed midway, leave one correct copy", async () => {
    const files = Object.fromEntries(Array.from({ length: 60 }, (_, i) => [`${i}.txt`, `${i} `.repeat(500)]));
    const { source, target } = disks(under("data", files));
    const command = [...runtime, here("copier.ts"), source, target, scratch()];
    const ends = await Promise.all([1, 2, 3, 4].map(() => run(command)));
    expect(ends.map(({ error }) => error?.signal ?? error).filter(Boolean)).toEqual(["SIGKILL"]);
    const results = ends.filter(({ error }) => !error).map(({ stdout }) => JSON.parse(stdout));
    expect(results.map(({ wasCopied, wasDeleted, seen }) => `${wasCopied} ${wasDeleted} ${seen}`).sort())
      .toEqual(["false false 62", "false false 62", "true true 62"]);
    expect(contentsOf(target)).toEqual(files);
  });

  test.each([0, 8])("a disk that takes only %d blocks leaves no copy that looks complete", async (blocks) => {
    const files = { small: "s", large: "x".repeat(100_000) };
    const { copy, source, target } = disks(under("data", files));
    const limited = ["sh", "-c", `trap '' XFSZ; ulimit -f ${blocks}; exec "$@"`, "sh"];
    const { stderr } = await run([...limited, ...runtime, here("copier.ts"), source, target]);
    expect(stderr).toContain(`EddyError: ${blocks ? join(target, "large") : target}: cannot write`);
    expect(existsSync(target) && readdirSync(target)).toEqual(blocks ? [START] : false);
    expect((await copy()).wasCopied).toBe(true);
    expect(contentsOf(target)).toEqual(files);
  });
});
