// Eddy's turn: its layers and its AdamW, traced into one graph.
import { constant, gradients, input, type Tensor, Variable } from "../../core/mod.ts";
import { configure } from "../../mod.ts";
import { ADAMW, compete, readJob } from "./job.ts";
import { transformer } from "./model.ts";

const job = readJob();
const backend = await (await configure("backends", { kind: "webgpu.Gpu" })).create();
const { rate, decay, beta1, beta2, epsilon } = ADAMW;
const config = { kind: "optimizers.AdamW", lr: rate, betas: [beta1, beta2], eps: epsilon } as const;
const rule = await (await configure("optimizers", config)).create();

const { forward, parameters } = transformer();
const [{ x, y }] = job.batches;
const loss = forward(input("x", x.shape)).sub(input("y", y.shape)).square().mean();
const lastLoss = new Variable("loss", []);
const updates = new Map<Variable, Tensor>([[lastLoss, loss]]);
gradients(loss, parameters).forEach((gradient, index) => {
  const [parameter, own] = [parameters[index], new Map<string, Variable>()];
  const slot = (key: string, shape = parameter.shape) => own.set(key, new Variable(key, shape)).get(key)!;
  const step = { parameter, gradient: gradient!, rate: constant(rate), decay: constant(decay), hidden: false, slot };
  const { value, slots = {} } = rule(step);
  updates.set(parameter, value);
  for (const [key, next] of Object.entries(slots)) updates.set(own.get(key)!, next);
  backend.write(parameter, job.weights[parameter.name].data);
});

const program = await backend.compile({ outputs: {}, updates });
await compete(job, {
  update: async (batch) => void await program.run(batch),
  loss: async () => (await backend.read([lastLoss]))[0][0],
}, backend.description);
await backend.close();
