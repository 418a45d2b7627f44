import {
  type Batch,
  constant,
  type Measurement,
  type NdArray,
  Random,
  substitute,
  type Tensors,
  type Weights,
} from "../../core/mod.ts";
import type { Forward, Pass } from "./forward.ts";
import { type Programs, signature } from "./programs.ts";

/** Runs the model in evaluation mode, with its own weights or with a named set of stand-ins. */
export class Evaluator {
  constructor(
    private readonly forward: Forward,
    private readonly programs: Programs,
    private readonly seed: number,
    private readonly weightsNamed: (name: string) => Weights,
  ) {}

  predict(batch: Batch, weights?: string): Promise<Record<string, NdArray<Float32Array>>> {
    return this.#run("predict", batch, weights, ({ outputs }) => outputs);
  }

  /** A loss in physical units holds the normalizers of `dataset`, so each has a graph of its own. */
  async measure(batch: Batch, weights: string | undefined, dataset: string | undefined): Promise<Measurement> {
    const results = await this.#run(`measure ${dataset}`, batch, weights, (pass) =>
      Object.fromEntries([
        ...pass.terms().flatMap(([name, sum, count]) => [[`sum/${name}`, sum], [`count/${name}`, count]]),
        ...Object.entries(pass.scalars).map(([name, value]) => [`output/${name}`, value]),
      ]));
    const numbers = Object.fromEntries(Object.entries(results).map(([key, { data }]) => [key, data[0]]));
    const terms = Object.entries(below("sum/", numbers)).map((
      [name, sum],
    ) => [name, { sum, count: numbers[`count/${name}`] }]);
    return { terms: Object.fromEntries(terms), outputs: below("output/", numbers) };
  }

  async #run(job: string, batch: Batch, weights: string | undefined, choose: (pass: Pass) => Tensors) {
    const { program } = await this.programs.get(`${job} ${weights} ${signature(batch)}`, () => {
      // A model that draws noise in evaluation gets the same for each sample, each time.
      const randomKeys = constant(Int32Array.of(Random.of(this.seed, "evaluation").uint32()));
      const chosen = Object.entries(choose(this.forward.trace(batch, { training: false, randomKeys })));
      const outputs = Object.fromEntries(chosen.map(([name, tensor]) => [name, tensor.toFloat()]));
      return {
        outputs: weights === undefined ? outputs : substitute(outputs, this.weightsNamed(weights)),
        notes: undefined,
      };
    });
    return program.run(batch);
  }
}

/** The entries whose keys start with `prefix`, without it. */
export function below(prefix: string, numbers: Readonly<Record<string, number>>): Record<string, number> {
  return Object.fromEntries(
    Object.entries(numbers).filter(([key]) => key.startsWith(prefix)).map((
      [key, value],
    ) => [key.slice(prefix.length), value]),
  );
}
