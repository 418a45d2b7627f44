/**
 * The kind strings of Noether's configs, as aliases of Eddy's kinds.
 * @module
 */
import { alias, definePlugin, type Plugin } from "../../core/mod.ts";

const plugin: Plugin = definePlugin({
  name: "noether",
  optimizers: {
    "torch.optim.AdamW": alias("optimizers.AdamW"),
  },
});

export default plugin;
