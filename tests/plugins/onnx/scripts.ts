// What needs a process of its own. The argument names the script, which prints one JSON value.
import process from "node:process";
import { gradients, input, ndarray, Variable } from "../../../core/mod.ts";
import { build } from "../../support/build.ts";
import { PROGRAM_CASES } from "../../support/op_cases_programs.ts";

const open = () => build("backends", { kind: "onnx.Cpu", threads: 1 });
const megabytes = () => process.memoryUsage().rss / 2 ** 20;

const SCRIPTS = {
  /** It leaves a program and the backend open, which must not keep the process alive. */
  async programs() {
    const backend = await open();
    for (const { run } of PROGRAM_CASES) await run(backend);
    const program = await backend.compile({ outputs: { y: input("x", []).add(1) } });
    return (await program.run({ x: ndarray(Float32Array.of(1), []) })).y.data[0];
  },

  /** Megabytes gained over 2,000 updates that each replace one megabyte of variables. */
  async growth() {
    const backend = await open();
    const variables = [[512, 256], ...Array(32).fill([4096])].map((shape) => new Variable("w", shape));
    const updates = new Map(variables.map((w) => [w, w.add(1)]));
    const program = await backend.compile({ outputs: { sum: variables[1].sum() }, updates });
    for (let run = 0; run < 500; run++) await program.run({});
    const before = megabytes();
    for (let run = 0; run < 2000; run++) await program.run({});
    return megabytes() - before;
  },

  /** Megabytes taken by the gradients of 48 layers whose activations have one megabyte each. */
  async backward() {
    const backend = await open();
    const x = input("x", [16384, 16]);
    const weights = Array.from({ length: 48 }, () => new Variable("w", [16, 16]));
    const slopes = gradients(weights.reduce((x, w) => x.matmul(w), x).square().sum(), weights);
    const norm = slopes.map((slope) => slope.square().sum()).reduceRight((a, b) => b.add(a));
    const program = await backend.compile({ outputs: { norm, first: slopes[0].neg() } });
    const before = megabytes();
    await program.run({ x: ndarray(new Float32Array(x.size), x.shape) });
    return megabytes() - before;
  },
};

console.log(JSON.stringify(await SCRIPTS[process.argv[2]]()));
