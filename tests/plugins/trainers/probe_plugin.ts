// Small parts whose results can be worked out by hand, and parts that disturb a run at a chosen moment.
import { open } from "node:fs/promises";
import inspector from "node:inspector";
import process from "node:process";
import { configure, define, definePlugin, EddyError, ndarray, Random, v, where } from "../../../mod.ts";
import { dropout, linear } from "../../../plugins/nn/mod.ts";

/** What the parts have seen in this process. */
export const seen = { reads: 0, compiles: 0, readsByUpdate: [], trained: [], evaluated: [] };

/** Sample `index` of `probe.Pairs`. */
export function pairAt(index) {
  const random = Random.of("pairs", index);
  const x = Float32Array.from({ length: 3 }, () => random.uniform(-1, 1));
  return { x, y: Float32Array.of(x[0] * x[1] + 1, x[2] - x[0]), class: Number(x[2] > 0) };
}

const optional = (fallback) => v.optional(v.any(), fallback);
const die = () => process.kill(process.pid, "SIGKILL");

/** Dies just before the `count`th flush of a file from now on. */
async function dieAtFlush(count) {
  const handle = await open(process.execPath);
  const prototype = Object.getPrototypeOf(handle), { sync } = prototype;
  await handle.close();
  prototype.sync = function () {
    if (--count === 0) die();
    return sync.call(this);
  };
}

export default definePlugin({
  name: "probe",
  datasets: {
    Pairs: define(
      v.strictObject({ length: v.number(), first: optional(0), noise: optional(0), nan_at: optional([]) }),
      ({ length, first, noise, nan_at }) => ({
        length,
        getters: {
          x(index, { random }) {
            const shift = nan_at.includes(index) ? NaN : noise * random.fork("noise").uniform();
            return ndarray(pairAt(first + index).x.map((value) => value + shift));
          },
          y: (index) => ndarray(pairAt(first + index).y),
          class: (index) => pairAt(first + index).class,
        },
      }),
    ),
  },
  wrappers: {
    /** Leaves each sample a number of points of its own. */
    Ragged: define(v.strictObject({}), (_, { dataset }) => ({
      length: dataset.length,
      metadata: {},
      getters: Object.fromEntries(
        Object.entries(dataset.getters).map(([name, get]) => [name, async (index, reading) => {
          const value = await get(index, reading);
          if (name === "index") return value;
          const points = 3 + index * 7 % (value.shape[0] - 2);
          return ndarray(value.data.slice(0, points * value.shape[1]), value.shape.with(0, points));
        }]),
      ),
    })),
  },
  models: {
    /** y = last(tanh(middle(tanh(first(x))))), with the mean of y as the scalar output `level`. */
    Net: define(
      v.strictObject({ width: optional(4), dropout: optional(0), classes: optional(2), kink: optional(false) }),
      ({ width, dropout: rate, classes, kink }, { scope }) => {
        const [first, middle, last] = [["first", 3, width], ["middle", width, width + 1], ["last", width + 1, classes]]
          .map(([name, inputs, outputs]) => linear(scope.child(name), { inputs, outputs, init: "torch" }));
        return {
          forward({ x }) {
            const y = last(middle(dropout(first(x).tanh(), rate)).tanh());
            // The root of 0 is finite and its slope is not.
            return { y: kink ? y.add(y.sub(y.detach()).abs().sqrt()) : y, level: y.mean() };
          },
        };
      },
    ),
    /** Each point's fields depend on that point alone. */
    Pointwise: define(v.strictObject({}), (_, { scope }) => {
      const layer = (name, outputs) => linear(scope.child(name), { inputs: 3, outputs, init: "torch" });
      const [surface, volume] = [layer("surface", 1), layer("volume", 3)];
      scope.buffer("never", [1], () => Float32Array.of(-Infinity));
      return {
        forward: ({ surface_position, volume_position, volume_position_mask: mask }) => ({
          surface_pressure: surface(surface_position).sin(),
          // What stands in the padding must not count.
          volume_velocity: volume(volume_position).sin().add(mask ? where(mask.unsqueeze(2), 0, 1e6) : 0),
        }),
      };
    }),
  },
  losses: {
    Absolute: define(v.strictObject({}), () => ({ y }, batch) => ({
      absolute: { sum: y.sub(batch.y).abs().sum(), count: y.size },
      size: { sum: y.square().sum().mul(0.1), count: y.dim(0) },
    })),
  },
  backends: {
    Counting: define(v.strictObject({}), async () => {
      const inner = await (await configure("backends", { kind: "onnx.Cpu", threads: 1 })).create();
      return {
        ...inner,
        read: (variables) => (seen.reads++, inner.read(variables)),
        async compile(graph) {
          seen.compiles++;
          const { run, release } = await inner.compile(graph);
          const record = ({ index }, list) => index && list.push(...index.data);
          const reads = Object.keys(graph.outputs).length > 0;
          return {
            release,
            run(feeds) {
              if (reads) seen.reads++;
              record(feeds, reads ? seen.evaluated : seen.trained);
              return run(feeds);
            },
          };
        },
      };
    }),
  },
  callbacks: {
    Watch: define(v.strictObject({}), () => ({ afterUpdate: () => void seen.readsByUpdate.push(seen.reads) })),
    /** Logs `values[update - 1]`. */
    Script: define(v.strictObject({ key: v.string(), values: v.any() }), ({ key, values }, { training }) => ({
      fire: () => training.metrics.log(key, values[training.position.update - 1]),
    })),
    /** Asks for a stop, as a signal does, after each of these updates. */
    Interrupt: define(v.strictObject({ at: v.any() }), ({ at }, { training }) => ({
      afterUpdate() {
        if (at.includes(training.position.update)) process.emit(process.platform === "win32" ? "SIGBREAK" : "SIGTERM");
      },
    })),
    Fail: define(v.strictObject({ at: v.number() }), ({ at }, { training }) => ({
      fire() {
        if (training.position.update === at) throw new EddyError("the probe fails");
      },
    })),
    /** Says so after update `at`, and then waits until it gets a line on the standard input. */
    Pause: define(v.strictObject({ at: v.number() }), ({ at }, { training, log }) => ({
      async afterUpdate() {
        if (training.position.update !== at) return;
        log.info("paused");
        await new Promise((resolve) => process.stdin.once("data", resolve));
        process.stdin.destroy();
        log.info(`debugger: ${inspector.url()}`);
      },
    })),
    /** Gets a SIGTERM while it blocks the thread, as a backend may. */
    Block: define(v.strictObject({ at: v.number() }), ({ at }, { training }) => ({
      afterUpdate() {
        if (training.position.update !== at) return;
        process.kill(process.pid, "SIGTERM");
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
      },
    })),
    /** Leaves its dataset after the first batch. */
    Glance: define(v.strictObject({}), () => ({
      dataset: "test",
      async fire(batches) {
        for await (const _ of batches) return;
      },
    })),
    /** Kills the process at the moment in $KILL: after an update, in a save, or between two batches of an evaluation. */
    Kill: define(v.strictObject({}), (_, { training, log }) => {
      const [moment, update, count] = JSON.parse(process.env.KILL ?? "[]");
      const isNow = (kind) => moment === kind && training.position.update === update;
      return {
        dataset: "test",
        afterUpdate: () => isNow("update") ? die() : undefined,
        async fire(batches) {
          let done = 0;
          for await (const batch of batches) {
            await training.predict(batch);
            if (!isNow("evaluation") || ++done < count) continue;
            log.info(`evaluated ${done} batches`);
            die();
          }
          if (isNow("save")) await dieAtFlush(count);
        },
      };
    }),
  },
});
