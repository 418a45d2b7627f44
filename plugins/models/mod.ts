/**
 * The built-in models: five for fields on surfaces and in volumes, and one for images.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { abUpt } from "./ab_upt.ts";
import { compositeTransformer } from "./composite.ts";
import { transformer, transolver } from "./transformer.ts";
import { upt } from "./upt.ts";
import { vit } from "./vit.ts";

/** The kinds `models.…`. */
const plugin: Plugin = definePlugin({
  name: "models",
  models: {
    ABUPT: abUpt,
    CompositeTransformer: compositeTransformer,
    Transformer: transformer,
    Transolver: transolver,
    UPT: upt,
    ViT: vit,
  },
});

export default plugin;
