// Runs in Noether's layout, written by PyTorch. Each file is filled with a number of its own.
import { expect, test } from "bun:test";
import { readFileSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { evaluate, train } from "../../../mod.ts";
import { readSafetensors } from "../../../plugins/formats/mod.ts";
import { build } from "../../support/build.ts";
import { python } from "../../support/external.ts";
import { scratch } from "../../support/scratch.ts";
import { CONFIGS } from "../models/cases.ts";
import { modelOf } from "../models/support.ts";

const TUTORIAL = { ...CONFIGS.transolver, kind: "tutorial.model.Transolver", name: "transolver" };
const upt = await modelOf({ ...CONFIGS.upt, name: "upt" });
const composite = await modelOf({ ...CONFIGS.composite, name: "both" });
const trapped = await modelOf({ ...TUTORIAL, attention_constructor: "dot_product" });

const shapesOf = ({ parameters, buffers }, scope = "") =>
  Object.fromEntries(
    [...parameters, ...buffers].filter(([name]) => name.startsWith(scope))
      .map(([name, { shape }]) => [name.slice(scope.length), shape]),
  );
const FILES = {
  "a/upt_cp=E1_U30_S240": shapesOf(upt),
  "a/upt_cp=E10_U300_S2400": shapesOf(upt),
  "a/upt_cp=E10_U305_S2440.signal_interrupt": shapesOf(upt),
  "a/upt_cp=latest": shapesOf(upt),
  "a/upt_cp=best_model.loss.test.total": shapesOf(upt),
  "a/upt_ema=0.9999_cp=latest": shapesOf(upt),
  "b/both.low_level_blocks_cp=latest": shapesOf(composite, "low_level_blocks."),
  "b/both.high_level_blocks_cp=latest": shapesOf(composite, "high_level_blocks."),
  "b/both.low_level_blocks_ema=0.9_cp=latest": shapesOf(composite, "low_level_blocks."),
  "c/transolver_cp=latest": shapesOf(trapped),
  "d/transolver_cp=latest": shapesOf(trapped),
};
const output_path = scratch();
const pathOf = (file) => join(output_path, file[0], "train", "checkpoints", `${file.slice(2)}_model.th`);
const fillOf = (file) => (Object.keys(FILES).indexOf(file) + 1) / 64;

// After three steps, AdamW's state is saved; what a fourth, with no gradient, does to a parameter is printed.
const fourthStep = JSON.parse(python(
  `import json, pathlib, sys, torch
from safetensors.torch import save_file
for path, fill, shapes in json.loads(sys.argv[1]):
    pathlib.Path(path).parent.mkdir(parents=True, exist_ok=True)
    weights = {name: torch.full(shape, fill) for name, shape in shapes.items()}
    state = {**weights, "pos_embed.padding_tensor": torch.zeros(0)}
    torch.save({"state_dict": state, "training_iteration": {"epoch": 3, "update": 6, "sample": 6}}, path)
    save_file(state, path + ".SafeTensors")
    torch.save(state, path + ".pt")
    names = sorted((name for name in weights if not name.endswith("omega")), key=lambda name: name.endswith("bias"))
    parameters = [weights[name].clone() for name in names]
    optimizer = torch.optim.AdamW([{"params": parameters[:2]}, {"params": parameters[2:]}], 0.01, (0.8, 0.9), weight_decay=0)
    for step in range(3):
        for at, parameter in enumerate(parameters): parameter.grad = torch.full_like(parameter, (at % 5 - step) / 4)
        optimizer.step()
    torch.save({**optimizer.state_dict(), "param_idx_to_name": dict(enumerate(names))}, path.replace("_model.th", "_optim.th"))
for name, parameter in zip(names, parameters):
    parameter.copy_(weights[name]).grad.zero_()
optimizer.step()
print(json.dumps({name: parameter.flatten()[0].item() for name, parameter in zip(names, parameters)}))`,
  JSON.stringify(Object.entries(FILES).map(([file, shapes]) => [pathOf(file), fillOf(file), shapes])),
));

const kind = "noether.core.initializers.PreviousRunInitializer";

/** The numbers that fill the weights which an initializer finds. */
async function fillsFor(model, fields) {
  const { weights } = await (await build("initializers", { kind, ...fields }, {}, { top: { output_path } }))(model);
  return [...new Set([...weights.values()].map(({ data }) => data[0]))].sort();
}
const inRun = (run_id, fields) => ({ run_id, stage_name: "train", ...fields });

test.each([
  [{ checkpoint_tag: "latest" }, "a/upt_cp=latest"],
  [{ checkpoint_tag: "E1" }, "a/upt_cp=E1_U30_S240"],
  [{ checkpoint_tag: { epoch: 10 } }, "a/upt_cp=E10_U300_S2400"],
  [{ checkpoint_tag: "E10_U305_S2440" }, "a/upt_cp=E10_U305_S2440.signal_interrupt"],
  [{ checkpoint_tag: "best" }, "a/upt_cp=best_model.loss.test.total"],
  [{ model_info: "ema=0.9999" }, "a/upt_ema=0.9999_cp=latest"],
])("%j names %s", async (fields, file) => expect(await fillsFor(upt, inRun("a", fields))).toEqual([fillOf(file)]));

test("a path names a run, a .th file, a bare state dict or safetensors", async () => {
  const file = pathOf("a/upt_cp=latest");
  for (const path of [join(output_path, "a", "train"), file, `${file}.pt`, `${file}.SafeTensors`]) {
    expect(await fillsFor(upt, { path })).toEqual([fillOf("a/upt_cp=latest")]);
  }
});

test("a composite takes a file for each part, or only the part that is named", async () => {
  const [low, high] = ["low", "high"].map((level) => `b/both.${level}_level_blocks_cp=latest`);
  expect(await fillsFor(composite, inRun("b"))).toEqual([fillOf(low), fillOf(high)]);
  expect(await fillsFor(composite, inRun("b", { model_name: "both.high_level_blocks" }))).toEqual([fillOf(high)]);
  expect(await fillsFor(composite, { path: pathOf(low) })).toEqual([fillOf(low)]);
  await expect(fillsFor(composite, inRun("b", { model_info: "ema=0.9" })))
    .rejects.toThrow(/high_level_blocks\S+: absent in the checkpoint/);
});

test("a wrong tag or name lists those present, and a cut-off file is named", async () => {
  await expect(fillsFor(upt, inRun("a", { checkpoint_tag: "E2" }))).rejects.toThrow("E1_U30_S240");
  await expect(fillsFor(composite, inRun("a"))).rejects.toThrow('no weights of "both", but of upt, upt_ema=0.9999');
  const path = pathOf("b/both.high_level_blocks_cp=latest") + ".pt";
  truncateSync(path, 500);
  await expect(fillsFor(upt, { path })).rejects.toThrow(path);
});

function run(model, trainer) {
  const pipeline = { kind: "aero.Pipeline", data_specs: model.data_specs, num_surface_points: 8, num_volume_points: 8 };
  const optimizer_config = { kind: "torch.optim.AdamW", lr: 0.01, betas: [0.8, 0.9], clip_grad_value: 1e-12 };
  return train({
    output_path,
    accelerator: "cpu",
    num_workers: 0,
    store_code_in_output: false,
    datasets: { train: { kind: "aero.PotentialFlow", split: "train", num_samples: 2, pipeline } },
    model: { ...model, optimizer_config },
    trainer: { kind: "aero.Trainer", effective_batch_size: 1, ...trainer },
  }, { quiet: true });
}

test("with load_optim, the next update is the one that PyTorch makes", async () => {
  const { folder } = await run({ ...TUTORIAL, initializers: [{ kind, ...inRun("d"), load_optim: true }] }, {
    max_updates: 1,
  });
  const { tensors } = await readSafetensors(join(folder, "checkpoints", "E0_U1_S1", "model.safetensors"));
  expect(new Set(Object.values(fourthStep)).size).toBe(5);
  for (const [name, value] of Object.entries(fourthStep)) expect(tensors[name].data[0], name).toBeCloseTo(value, 6);
});

test("a resume from a Noether run insists on the epoch that it was saved at", async () => {
  const model = { ...TUTORIAL, attention_constructor: "dot_product" };
  const trainer = {
    max_epochs: 4,
    initializer: { kind: "noether.core.initializers.ResumeInitializer", ...inRun("d") },
  };
  await expect(run(model, trainer)).rejects.toThrow("Set trainer.start_at_epoch=3");
  const { folder } = await run(model, { ...trainer, start_at_epoch: 3 });
  expect(JSON.parse(readFileSync(join(folder, "metrics.jsonl"), "utf8").split("\n")[0]).update).toBe(7);
});

test("the tutorial's Transolver takes the attention of its weights, and its run loads without them", async () => {
  const model = { ...TUTORIAL, initializers: [{ kind, ...inRun("c") }] };
  const trainer = { max_epochs: 0, callbacks: [{ kind: "callbacks.OfflineLoss", dataset_key: "train" }] };
  await expect(run({ ...model, kind: "models.Transolver" }, trainer))
    .rejects.toThrow("Set model.attention_constructor=dot_product");
  const { folder, metrics } = await run(model, trainer);
  rmSync(join(output_path, "c"), { recursive: true });
  expect(metrics["loss/train/total"]).toBeGreaterThan(0);
  expect((await evaluate(folder, { quiet: true })).metrics["loss/train/total"]).toBe(metrics["loss/train/total"]);
});
