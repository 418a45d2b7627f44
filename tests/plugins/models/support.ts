import { expect, test } from "bun:test";
import { buildModel, gradients, input, ndarray, Random, sizeOf, trace } from "../../../core/mod.ts";
import { BACKENDS } from "../../support/backends.ts";
import { configure } from "../../support/build.ts";

export const SURFACE = { surface_output_dims: { pressure: 1 } };
export const VOLUME = { volume_output_dims: { velocity: 3 } };
export const BOTH = { ...SURFACE, ...VOLUME };

function testOn(backends, title, body) {
  for (const { name, open } of backends) {
    test(`${title} (${name})`, async () => {
      const backend = await open();
      try {
        await body(backend);
      } finally {
        await backend.close();
      }
    });
  }
}

/** A test that is handed each backend in turn. */
export const onEachBackend = (title, body) => testOn(BACKENDS, title, body);

/** A test of a model's wiring, which one backend shows as well as all. */
export const onCpu = (title, body) => testOn([BACKENDS.find(({ name }) => name === "cpu")], title, body);

/** The model of a config, as a run builds it. */
export async function modelOf(config, surroundings = {}) {
  return buildModel(await configure("models", config, surroundings), 0);
}

/** Numbers from `low` to `high` that depend on the name and the size alone. */
export function values(name, shape, low = -1, high = 1) {
  const random = Random.of(name);
  return ndarray(Float32Array.from({ length: sizeOf(shape) }, () => random.uniform(low, high)), shape);
}

/** Weights large enough for every layer to show in the outputs. */
export function strongWeights({ parameters }) {
  const draw = (name, shape) =>
    /(temperature|block\.bias)$/.test(name) ? values(name, shape, 0.3, 1) : values(name, shape, -0.4, 0.4);
  return Object.fromEntries([...parameters].map(([name, { shape }]) => [name, draw(name, shape)]));
}

/** Traces a model on a batch, after its `prepare`. */
export function traced(model, batch, { training = false, keys = [11, 22] } = {}) {
  const feeds = { ...batch, ...model.prepare?.(batch) };
  const inputs = Object.fromEntries(
    Object.entries(feeds)
      .map(([name, { data, shape }]) => [name, input(name, shape, data instanceof Int32Array ? "int32" : "float32")]),
  );
  const outputs = trace({ training, randomKeys: input("keys", [keys.length], "int32") }, () => model.forward(inputs));
  return { outputs, feeds: { ...feeds, keys: ndarray(Int32Array.from(keys)) } };
}

/** The shape of each output. */
export function shapesOf(model, batch) {
  return Object.fromEntries(Object.entries(traced(model, batch).outputs).map(([name, { shape }]) => [name, shape]));
}

/** The outputs of a model. With `lossOver`, also the `loss` over those outputs and each gradient as `grad/NAME`. */
export async function compute(backend, model, batch, { weights = {}, lossOver = [], ...mode } = {}) {
  const { outputs, feeds } = traced(model, batch, mode);
  const wanted = { ...outputs };
  if (lossOver.length > 0) {
    wanted.loss = lossOver.map((name) => outputs[name].square().mean()).reduce((sum, term) => sum.add(term));
    const parameters = [...model.parameters.values()];
    gradients(wanted.loss, parameters).forEach((gradient, index) => {
      if (gradient) wanted[`grad/${parameters[index].name}`] = gradient;
    });
  }
  for (const [name, { data }] of Object.entries(weights)) {
    backend.write(model.parameters.get(name) ?? model.buffers.get(name), data);
  }
  const program = await backend.compile({ outputs: wanted });
  try {
    return await program.run(feeds);
  } finally {
    await program.release();
  }
}

/** The largest absolute value; NaN if there is one. */
export function largest(numbers) {
  return numbers.reduce((most, number) => Math.max(most, Math.abs(number)), 0);
}

/** The largest difference between two arrays of one shape. */
export function distance(actual, expected) {
  expect(actual.shape).toEqual(expected.shape);
  return largest(actual.data.map((value, i) => value - expected.data[i]));
}

/** Compares outputs and gradients with those of another implementation. */
export function expectMatch(results, { outputs, grads }, outputTolerance = 1e-5) {
  for (const [name, expected] of Object.entries(outputs)) {
    expect(distance(results[name], expected), name).toBeLessThanOrEqual(outputTolerance);
  }
  for (const [name, expected] of Object.entries(grads)) {
    const actual = results[`grad/${name}`] ?? ndarray(new Float32Array(expected.data.length), expected.shape);
    expect(distance(actual, expected), name).toBeLessThanOrEqual(1e-6 + 1e-4 * largest(expected.data));
  }
}
