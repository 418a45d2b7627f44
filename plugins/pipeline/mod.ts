/**
 * From samples to a batch: sample processors, collators, batch processors, and the pipeline that runs them.
 * @module
 */
import { definePlugin, type Plugin } from "../../core/mod.ts";
import * as collators from "./collators.ts";
import * as keys from "./keys.ts";
import { multiStageEntry } from "./multi_stage.ts";
import * as normalization from "./normalization.ts";
import { dropOutliers } from "./outliers.ts";
import { anchorPointSampling, pointSampling, supernodeSampling } from "./sampling.ts";
import { concatTensor, defaultTensor } from "./tensors.ts";

export { copyRows, itemOf, rowCount, streamFor } from "./items.ts";
export { multiStage, type Stages } from "./multi_stage.ts";
export { stack } from "./stack.ts";
export {
  type Access,
  declareAccess,
  type DetailedPipeline,
  eachSample,
  processSamples,
  propertiesFor,
  SampleError,
  type Undo,
  undoAll,
} from "./stages.ts";

/** The kinds `pipeline.…`. */
const plugin: Plugin = definePlugin({
  name: "pipeline",
  pipelines: { MultiStage: multiStageEntry },
  processors: {
    AnchorPointSampling: anchorPointSampling,
    ConcatTensor: concatTensor,
    DefaultTensor: defaultTensor,
    DropOutliers: dropOutliers,
    DuplicateKeys: keys.duplicateKeys,
    MomentNormalization: normalization.momentNormalization,
    PointSampling: pointSampling,
    PositionNormalization: normalization.positionNormalization,
    RenameKeys: keys.renameKeys,
    ReplaceKey: keys.replaceKey,
    SupernodeSampling: supernodeSampling,
  },
  collators: {
    ConcatSparseTensorCollator: collators.concatSparseTensorCollator,
    DefaultCollator: collators.defaultCollator,
    FieldDecoderCollator: collators.fieldDecoderCollator,
    SparseTensorOffsetCollator: collators.sparseTensorOffsetCollator,
  },
  batchProcessors: {
    BatchMomentNormalization: normalization.batchMomentNormalization,
    BatchPositionNormalization: normalization.batchPositionNormalization,
    BatchRenameKeys: keys.batchRenameKeys,
  },
});

export default plugin;
