import { define, definePlugin, v } from "../../../mod.ts";
import { backendOn, plainDevice } from "./support.ts";

let device;

export default definePlugin({
  name: "gpu",
  backends: {
    /** The WebGPU backend on a device that has no optional feature. */
    Plain: define(v.strictObject({}), async () => backendOn(device = await plainDevice())),
  },
  callbacks: {
    /** Takes the device away after update `at`. */
    Lose: define(v.strictObject({ at: v.number() }), ({ at }, { training }) => ({
      afterUpdate: () => training.position.update === at ? device.destroy() : undefined,
    })),
  },
  losses: {
    /** A mean squared error that is multiplied `by` something. */
    Scaled: define(v.strictObject({ by: v.number() }), ({ by }) => ({ y }, batch) => ({
      scaled: { sum: y.sub(batch.y).square().sum().mul(by), count: y.size },
    })),
  },
});
