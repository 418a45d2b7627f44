// A third party's plugin: a dataset, a normalizer, a model and a callback, with the same API as the built-in ones.
import { define, definePlugin, integer, type NdArray, ndarray, positive, Random, v } from "@eddy-ml/eddy";
import { mlp } from "@eddy-ml/eddy/nn";

function scaled({ data, shape }: NdArray<Float32Array>, factor: number): NdArray<Float32Array> {
  return ndarray(data.map((value) => value * factor), shape);
}

export default definePlugin({
  name: "acme",

  datasets: {
    // Lift of a thin wing section from its angle of attack and its camber.
    ThinAirfoil: define(v.strictObject({ split: v.string(), size: integer() }), ({ split, size }) => {
      function design(index: number): [angle: number, camber: number] {
        const random = Random.of(split, index);
        return [random.uniform(-0.2, 0.2), random.uniform(0, 0.1)];
      }
      return {
        length: size,
        getters: {
          design: (index) => ndarray(Float32Array.from(design(index))),
          lift(index) {
            const [angle, camber] = design(index);
            return ndarray(Float32Array.of(2 * Math.PI * (angle + 2 * camber)));
          },
        },
      };
    }),
  },

  normalizers: {
    Scale: define(v.strictObject({ by: positive() }), ({ by }) => ({
      normalize: (values) => scaled(values, by),
      denormalize: (values) => scaled(values, 1 / by),
    })),
  },

  models: {
    Regressor: define(v.strictObject({ width: v.optional(integer(), 32) }), ({ width }, { scope }) => {
      const network = mlp(scope.child("network"), { widths: [2, width, 1], init: "torch" });
      return { forward: ({ design }) => ({ lift: network(design) }) };
    }),
  },

  callbacks: {
    StopWhenGood: define(
      v.strictObject({ metric: v.string(), below: positive() }),
      ({ metric, below }, { training }) => ({
        fire() {
          if (training.metrics.current[metric] < below) training.stop(`Stopped with ${metric} below ${below}`);
        },
      }),
    ),
  },
});
