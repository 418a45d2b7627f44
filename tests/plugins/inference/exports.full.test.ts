import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeNpz } from "../../../plugins/formats/mod.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { ellipsoid, flowRun, MODELS, withPredictor } from "./support.ts";

test("each exported model passes the checker, has standard operators alone, and runs in onnx's own evaluator", async () => {
  const stems = Object.keys(MODELS).map((name) => join(scratch(), name));
  for (const [at, name] of Object.keys(MODELS).entries()) {
    await withPredictor((await flowRun(name)).folder, async (predictor) => {
      writeFileSync(`${stems[at]}.onnx`, (await predictor.export()).bytes);
      const { inputs, outputs } = await predictor.sampleOf(ellipsoid());
      await writeNpz(`${stems[at]}.npz`, { ...inputs, ...outputs });
    });
  }
  const misfits = JSON.parse(python(
    `import json, sys, onnx, numpy as np
from onnx.reference import ReferenceEvaluator
misfits = []
for stem in sys.argv[1:]:
    model, sample = onnx.load(stem + ".onnx"), np.load(stem + ".npz")
    onnx.checker.check_model(model, full_check=True)
    assert [opset.domain for opset in model.opset_import] == [""]
    [found] = ReferenceEvaluator(model).run(["surface_pressure"], {x.name: sample[x.name] for x in model.graph.input})
    misfits.append(float(abs(found - sample["surface_pressure"]).max() / np.ptp(found)))
print(json.dumps(misfits))`,
    ...stems,
  ));
  expect(misfits.map((misfit) => misfit < 1e-4)).toEqual(stems.map(() => true));
});
