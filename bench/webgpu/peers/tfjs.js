// TensorFlow.js: its fused dense layer and its Adam, with the decay applied beside it, since it has no AdamW.
import * as tf from "@tensorflow/tfjs";
import "@tensorflow/tfjs-backend-webgpu";
import { ADAMW, compete, MODEL, readJob } from "../job.ts";

tf.enableProdMode();
if (!await tf.setBackend("webgpu")) throw new Error("TensorFlow.js found no WebGPU adapter");

const job = readJob();
const p = Object.fromEntries(
  Object.entries(job.weights).map(([name, { data, shape }]) => [
    name,
    tf.tidy(() => tf.variable(tf.transpose(tf.tensor(data, shape)))),
  ]),
);

const linear = (name, x) => tf.fused.matMul({ a: x, b: p[`${name}.weight`], bias: p[`${name}.bias`] });
const gelu = (x) => tf.mul(tf.mul(x, 0.5), tf.add(tf.erf(tf.mul(x, Math.SQRT1_2)), 1));

function norm(name, x) {
  const centered = tf.sub(x, tf.mean(x, -1, true));
  const scale = tf.rsqrt(tf.add(tf.mean(tf.square(centered), -1, true), MODEL.epsilon));
  return tf.add(tf.mul(tf.mul(centered, scale), p[`${name}.weight`]), p[`${name}.bias`]);
}

function block(name, x) {
  const qkv = linear(`${name}.attention_block.qkv`, norm(`${name}.norm1`, x));
  const [q, k, v] = tf.unstack(tf.transpose(tf.reshape(qkv, [x.shape[0], 3, MODEL.heads, -1]), [1, 2, 0, 3]));
  const scores = tf.matMul(tf.mul(q, q.shape[2] ** -0.5), k, false, true);
  const mixed = tf.reshape(tf.transpose(tf.matMul(tf.softmax(scores), v), [1, 0, 2]), x.shape);
  x = tf.add(x, linear(`${name}.attention_block.proj`, mixed));
  return tf.add(x, linear(`${name}.mlp.fc2`, gelu(linear(`${name}.mlp.fc1`, norm(`${name}.norm2`, x)))));
}

function lossOf(x, y) {
  x = linear("embed", x);
  for (let i = 0; i < MODEL.blocks; i++) x = block(i, x);
  return tf.mean(tf.squaredDifference(linear("head", norm("norm", x)), y));
}

const { rate, beta1, beta2, epsilon, decay } = ADAMW;
const adam = tf.train.adam(rate, beta1, beta2, epsilon);
let loss;

await compete(job, {
  update({ x, y }) {
    loss?.dispose();
    loss = tf.tidy(() => {
      const batch = [x, y].map(({ data, shape }) => tf.tensor(data, shape.slice(1)));
      const { value, grads } = tf.variableGrads(() => lossOf(...batch));
      for (const parameter of Object.values(p)) parameter.assign(tf.mul(parameter, 1 - rate * decay));
      adam.applyGradients(grads);
      return value;
    });
  },
  loss: async () => (await loss.data())[0],
}, tf.backend().device.adapterInfo.description);
