import { describe, expect, test } from "bun:test";
import { execFile } from "node:child_process";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { scratch } from "../../support/scratch.ts";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const SCRIPT = "tests/plugins/loader/scenarios.ts";
const RUNTIMES = { Deno: [process.env.EDDY_DENO, "run", "-A", "--quiet", "--no-lock"], Bun: [process.execPath] };

/** It fails unless the process ends by itself, with status 0 and nothing on its standard error. */
async function run([command, ...flags], scenario, script = SCRIPT) {
  const args = [
    ...flags,
    script,
    scenario,
    join(scratch(), "journal"),
    join(root, "tests/plugins/loader/probe_plugin.ts"),
  ];
  const { stdout, stderr } = await promisify(execFile)(command, args, { cwd: root, timeout: 120_000 });
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

describe.each(Object.keys(RUNTIMES))("workers under %s", (name) => {
  const runtime = RUNTIMES[name];

  test("0, 1 and 3 of them give the same bytes in the same order", async () => {
    const [none, ...others] = await run(runtime, "digests");
    expect(others).toEqual([none, none]);
  });

  test("an error names dataset, index and file, and a death fails the stream in its turn", async () => {
    const died = (reason) => ({
      delivered: 49,
      name: "EddyError",
      message: expect.stringMatching(`^loader worker \\d died on dataset "train", sample 49: ${reason}\n`),
    });
    expect(await run(runtime, "faults")).toEqual({
      throw: {
        delivered: 49,
        name: "EddyError",
        message: expect.stringMatching(/^dataset "train", sample 49 \(case_49\.bin\): remote: .*probe_plugin\.ts:\d+/),
      },
      exit: died("it exited with code 3"),
      uncaught: died("uncaught error: thrown from a timer"),
      rejection: died("uncaught error: nobody waits for this"),
      start: {
        delivered: 1,
        name: "EddyError",
        message: expect.stringContaining("could not start: no connection left"),
      },
    });
  });

  test("they leave a dataset its buffers, repeat no work or warning, load no backend, and close", async () => {
    expect(await run(runtime, "sharing")).toEqual({
      seen: ["00123", ...Array(11).fill("10123")],
      log: ["warning: this file looks odd"],
      computed: 1,
      closed: 3,
    });
  });

  test("they load a few batches ahead while the main thread is blocked, and let the process end", async () => {
    expect(await run(runtime, "blocked")).toEqual({ taken: 23, read: 23 });
  });

  test("memory stays flat over 50 epochs", async () => {
    const resident = await run(runtime, "memory");
    // The 30 epochs between these two windows move 600 MiB.
    expect(Math.min(...resident.slice(40)) - Math.max(...resident.slice(0, 10))).toBeLessThan(100);
  });
});

test("workers start when Eddy comes from a URL, and load a local plugin", async () => {
  const fetched = [];
  using server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      fetched.push(new URL(url).pathname);
      return new Response(Bun.file(join(root, fetched.at(-1))), {
        headers: { "content-type": "application/typescript" },
      });
    },
  });
  const imports = { valibot: "npm:valibot", yaml: "npm:yaml" };
  const map = join(scratch({ "map.json": JSON.stringify({ imports }) }), "map.json");
  const deno = [...RUNTIMES.Deno, `--import-map=${map}`, `--reload=${server.url}`];
  const [none, ...others] = await run(deno, "digests", `${server.url}${SCRIPT}`);
  expect(others).toEqual([none, none]);
  expect(fetched).toContain("/plugins/loader/worker.ts");
});
