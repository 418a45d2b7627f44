// A plugin that notes the size and the time of each reduction.
import { define, definePlugin, type Plugin, v } from "../../mod.ts";

/** Those of this rank, without the wait for the slowest. */
export const reductions: { readonly bytes: number; readonly milliseconds: number }[] = [];

const plugin: Plugin = definePlugin({
  name: "meter",
  callbacks: {
    Reductions: define(v.strictObject({}), (_, { training: { run: { ranks } } }) => {
      const sum = ranks.sum.bind(ranks);
      ranks.sum = async (values) => {
        await ranks.gather(null);
        const began = performance.now();
        await sum(values);
        reductions.push({ bytes: values.byteLength, milliseconds: performance.now() - began });
      };
      return {};
    }),
  },
});

export default plugin;
