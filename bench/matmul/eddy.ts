// Times a chain of products on the backend whose config is the argument. Only one number is read back for each chain.
import process from "node:process";
import { Random, type Tensor, Variable } from "../../core/mod.ts";
import { configure } from "../../mod.ts";
import { report } from "../harness.ts";
import { SIZE } from "./benchmark.ts";

const CHAIN = 8;

function matrix(name: string): Variable {
  const random = Random.of(name);
  return new Variable(
    name,
    [SIZE, SIZE],
    () => Float32Array.from({ length: SIZE ** 2 }, () => random.normal(0, SIZE ** -0.5)),
  );
}

const backend = await (await configure("backends", JSON.parse(process.argv[2]))).create();
let product: Tensor = matrix("first");
for (let link = 0; link < CHAIN; link++) product = product.matmul(matrix(`factor ${link}`));
const program = await backend.compile({ outputs: { norm: product.square().sum() } });
const [seconds, witness]: number[][] = [[], []];
for (let repeat = 0; repeat < 8; repeat++) {
  const start = performance.now();
  witness[0] = (await program.run({})).norm.data[0];
  seconds.push((performance.now() - start) / 1000 / CHAIN);
}
await backend.close();
report({ seconds: seconds.slice(2), witness });
