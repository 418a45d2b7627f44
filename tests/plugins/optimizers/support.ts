import { ndarray, Scope } from "../../../core/mod.ts";
import { Forward } from "../../../plugins/trainers/forward.ts";
import { History } from "../../../plugins/trainers/history.ts";
import { Optimization } from "../../../plugins/trainers/optimization.ts";
import { Programs } from "../../../plugins/trainers/programs.ts";
import { RANDOM_KEYS, Updater } from "../../../plugins/trainers/updater.ts";
import { build, configure } from "../../support/build.ts";

/** Runs the trainer's updates on a loss whose gradients are `grads`, and gives the weights and averages after each. */
export async function updateWith(backend, { optimizer, params, grads, total_updates, ema_target_factors }) {
  const scope = Scope.root(0);
  for (const [name, { shape, data }] of Object.entries(params)) {
    scope.parameter(name, shape, () => Float32Array.from(data));
  }
  const { parameters } = scope.variables;
  const model = {
    name: "model",
    ...scope.variables,
    parts: [{ name: "model", path: "", optimizer: await configure("optimizers", optimizer), frozen: false }],
    forward: (inputs) =>
      Object.fromEntries(Object.entries(inputs).map(([name, slope]) => [name, parameters.get(name).mul(slope)])),
  };
  const loss = (outputs) => ({
    all: { sum: Object.values(outputs).map((term) => term.sum()).reduce((a, b) => a.add(b)), count: 1 },
  });
  const ema = ema_target_factors &&
    await build("callbacks", { kind: "callbacks.Ema", target_factors: ema_target_factors }, {
      training: { run: { model } },
    });
  const averages = Object.entries(ema?.weights ?? {});
  for (const [own, average] of averages.flatMap(([, set]) => [...set])) backend.write(average, own.initial());
  const optimization = await Optimization.create(model, { totalUpdates: total_updates, updatesPerEpoch: 1 });
  const updater = new Updater({
    run: { ranks: { size: 1 }, backend },
    forward: new Forward(model, loss, { forward_properties: [], target_properties: [] }, []),
    optimization,
    programs: new Programs(backend),
    history: new History(backend),
    toleratedFailures: 0,
    extend: (next) => ema?.traceUpdate(next) ?? [],
  });
  async function read(standIns) {
    const values = await backend.read([...parameters.values()].map((own) => standIns?.get(own) ?? own));
    return Object.fromEntries([...parameters.keys()].map((name, index) => [name, [...values[index]]]));
  }
  const results = { params: [], ...ema && { ema: {} } };
  for (const [done, gradients] of grads.entries()) {
    const slopes = Object.entries(gradients).filter(([, data]) => data !== null)
      .map(([name, data]) => [name, ndarray(Float32Array.from(data), params[name].shape)]);
    const batch = { ...Object.fromEntries(slopes), [RANDOM_KEYS]: ndarray(Int32Array.of(0)) };
    await updater.run([batch], optimization.settingsAt(done).feeds);
    results.params.push(await read());
    for (const [name, set] of averages) (results.ema[name.replace("ema=", "")] ??= []).push(await read(set));
  }
  return results;
}
