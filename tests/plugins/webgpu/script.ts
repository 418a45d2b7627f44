// Run by the tests under either runtime: `script.ts JOB FIELDS [FILTER]`, with the fields of webgpu.Gpu as JSON.
// It never calls exit, so it ends only if the backend lets it.
import { createRequire } from "node:module";
import process from "node:process";
import { EddyError, Variable } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { OP_CASES } from "../../support/op_cases.ts";
import { HALF_CASES } from "./half_cases.ts";
import { LARGE_CASES } from "./large_cases.ts";

const [job, fields, filter = ""] = process.argv.slice(2);

async function runCases(backend, cases) {
  const chosen = cases.filter(({ name }) => name.match(filter));
  for (const { name, run } of chosen) await run(backend).catch((error) => console.error(`${name}: ${error.message}`));
  console.log(`ran ${chosen.length} cases`);
}

async function keepBusy(backend) {
  const a = new Variable("a", [1000]);
  const program = await backend.compile({ outputs: {}, updates: new Map([[a, a.add(1)]]) });
  await backend.read([a]);
  for (let run = 0; run < 10; run++) await program.run({});
}

const JOBS = {
  ops: (backend) => runCases(backend, OP_CASES),
  large: (backend) => runCases(backend, LARGE_CASES),
  half: (backend) => runCases(backend, HALF_CASES),
  succeed: keepBusy,
  async fail(backend) {
    await keepBusy(backend);
    throw new EddyError("a failure while the device is busy");
  },
};

let backend;
try {
  backend = await build("backends", { kind: "webgpu.Gpu", ...JSON.parse(fields) });
  console.log(backend.description);
  await JOBS[job](backend);
} catch (error) {
  if (!(error instanceof EddyError)) throw error;
  console.log(error.message);
  process.exitCode = error.exitCode;
} finally {
  await backend?.close();
  const loaded = Object.keys(createRequire(import.meta.url).cache).some((path) => path.endsWith("dawn.node"));
  console.log(loaded ? "with Dawn" : "without Dawn");
}
