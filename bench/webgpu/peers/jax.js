// jax-js: the whole update is one jitted function. An array is consumed by each use, unless that is of its `.ref`.
import { defaultDevice, getWebGPUDevice, init, jit, nn, numpy as np, tree, valueAndGrad } from "@jax-js/jax";
import { ADAMW, compete, MODEL, readJob } from "../job.ts";

if (!(await init("webgpu")).includes("webgpu")) throw new Error("jax-js found no WebGPU adapter");
defaultDevice("webgpu");

const linear = (p, name, x) => np.dot(x, p[`${name}.weight`]).add(p[`${name}.bias`]);
const norm = (p, name, x) =>
  nn.standardize(x, -1, { epsilon: MODEL.epsilon }).mul(p[`${name}.weight`]).add(p[`${name}.bias`]);

function block(p, name, x) {
  const qkv = linear(p, `${name}.attention_block.qkv`, norm(p, `${name}.norm1`, x.ref));
  const [q, k, v] = np.split(qkv, 3, -1).map((part) => part.reshape([x.shape[0], MODEL.heads, -1]));
  x = linear(p, `${name}.attention_block.proj`, nn.dotProductAttention(q, k, v).reshape(x.shape)).add(x);
  const hidden = nn.gelu(linear(p, `${name}.mlp.fc1`, norm(p, `${name}.norm2`, x.ref)), { approximate: false });
  return linear(p, `${name}.mlp.fc2`, hidden).add(x);
}

function lossOf(p, x, y) {
  x = linear(p, "embed", x);
  for (let i = 0; i < MODEL.blocks; i++) x = block(p, i, x);
  return np.square(linear(p, "head", norm(p, "norm", x)).sub(y)).mean();
}

const { rate, beta1, beta2, epsilon, decay } = ADAMW;
const step = jit(({ p, m, v }, x, y, correction1, correction2) => {
  const [loss, g] = valueAndGrad(lossOf)(tree.ref(p), x, y);
  m = tree.map((m, g) => m.mul(beta1).add(g.mul(1 - beta1)), m, tree.ref(g));
  v = tree.map((v, g) => v.mul(beta2).add(np.square(g).mul(1 - beta2)), v, g);
  const direction = (m, v) => m.div(correction1.ref).div(np.sqrt(v.div(correction2.ref)).add(epsilon));
  p = tree.map((p, m, v) => p.mul(1 - rate * decay).sub(direction(m, v).mul(rate)), p, tree.ref(m), tree.ref(v));
  tree.dispose([correction1, correction2]);
  return [{ p, m, v }, loss];
});

const job = readJob();
const each = (make) => Object.fromEntries(Object.entries(job.weights).map(([name, values]) => [name, make(values)]));
const zeros = ({ data, shape }) => np.array(new Float32Array(data.length), { shape: shape.toReversed() });
const transposed = ({ data, shape: [rows, columns = 1] }) =>
  data.map((_, at) => data[at % rows * columns + Math.floor(at / rows)]);
let state = {
  p: each((values) => np.array(transposed(values), { shape: values.shape.toReversed() })),
  m: each(zeros),
  v: each(zeros),
};
let [loss, count] = [undefined, 0];

await compete(job, {
  update({ x, y }) {
    loss?.dispose();
    count++;
    const batch = [x, y].map(({ data, shape }) => np.array(data, { shape: shape.slice(1) }));
    [state, loss] = step(state, ...batch, np.array(1 - beta1 ** count), np.array(1 - beta2 ** count));
  },
  loss: async () => (await loss.ref.data())[0],
}, getWebGPUDevice().adapterInfo.description);
