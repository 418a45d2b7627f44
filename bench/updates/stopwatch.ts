// A plugin that notes when each update ends and what its loss was.
import { define, definePlugin, type Plugin, v } from "../../mod.ts";

/** What the callback has seen. */
export const laps: { readonly times: number[]; readonly losses: number[]; readonly waits: number[] } = {
  times: [],
  losses: [],
  waits: [],
};

/** How long each update took. */
export function lapSeconds(): number[] {
  return laps.times.slice(1).map((time, index) => (time - laps.times[index]) / 1000);
}

const plugin: Plugin = definePlugin({
  name: "bench",
  callbacks: {
    Stopwatch: define(v.strictObject({}), (_, { training }) => ({
      start: () => void laps.times.push(performance.now()),
      observe({ losses, seconds }) {
        laps.losses.push(losses.total);
        laps.waits.push(seconds.data_wait);
      },
      async afterUpdate() {
        await training.catchUp();
        laps.times.push(performance.now());
      },
    })),
  },
});

export default plugin;
