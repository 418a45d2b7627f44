// A plugin that notes when each update ends and what its loss was.
import { define, definePlugin, type Plugin, v } from "../../mod.ts";

/** What the callback has seen. */
export const laps: { readonly times: number[]; readonly losses: number[] } = { times: [], losses: [] };

const plugin: Plugin = definePlugin({
  name: "bench",
  callbacks: {
    Stopwatch: define(v.strictObject({}), (_, { training }) => ({
      start: () => void laps.times.push(performance.now()),
      observe: ({ losses }) => laps.losses.push(losses.total),
      async afterUpdate() {
        await training.catchUp();
        laps.times.push(performance.now());
      },
    })),
  },
});

export default plugin;
