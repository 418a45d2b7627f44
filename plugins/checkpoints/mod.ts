/**
 * The checkpoint format, and initializers that read it.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import { previousRun, resume } from "./initializers.ts";

export { type Checkpoint, openCheckpoint } from "./checkpoint.ts";
export { checkpointsOf, findCheckpoint, listCheckpoints, locateCheckpoint, positionName, type Search } from "./find.ts";
export { checkFit, variablesOf } from "./fit.ts";
export { DamagedCheckpoint, type Manifest, safeName } from "./manifest.ts";
export { prune } from "./prune.ts";
export { type Contents, copyCheckpoint, tidy, writeCheckpoint } from "./write.ts";

/** The kinds `checkpoints.…`. */
const plugin: Plugin = definePlugin({
  name: "checkpoints",
  initializers: { PreviousRun: previousRun, Resume: resume },
});

export default plugin;
