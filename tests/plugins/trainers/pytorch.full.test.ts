// Whole trainings, repeated in PyTorch from the same first weights.
import { expect, test } from "bun:test";
import { join } from "node:path";
import { constant, gradients } from "../../../core/mod.ts";
import { relativeL2 } from "../../../plugins/trainers/mod.ts";
import { build } from "../../support/build.ts";
import { python } from "../../support/external.ts";
import { pairAt } from "./probe_plugin.ts";
import { expectNear, IN_ORDER, run, seriesOf, tensorsOf, tiny } from "./support.ts";

const MUON = `
import json, sys, torch
from safetensors.torch import load_file
x, y = (torch.tensor(v) for v in json.loads(sys.argv[2]))
def train(exact):
    # PyTorch iterates in bfloat16. Without that cast, only rounding tells the two apart.
    if exact: torch.Tensor.bfloat16 = lambda self: self.clone()
    w = {k: t.requires_grad_() for k, t in load_file(sys.argv[1]).items()}
    layer = lambda name, h: h @ w[name + ".weight"].T + w[name + ".bias"]
    optimizers = [
        torch.optim.Muon([w["middle.weight"]], lr=0.02, weight_decay=0.1, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW([w["first.weight"], w["last.weight"]], lr=0.02, weight_decay=0.1),
        torch.optim.AdamW([t for k, t in w.items() if k.endswith("bias")], lr=0.02, weight_decay=0),
    ]
    for _ in range(8):
        loss = (layer("last", layer("middle", layer("first", x).tanh()).tanh()) - y).square().mean()
        for optimizer in optimizers: optimizer.zero_grad()
        loss.backward()
        for optimizer in optimizers: optimizer.step()
    return {k: t.flatten().tolist() for k, t in w.items()}, loss.item()
print(json.dumps([train(False), train(True)]))`;

test("Muon trains as PyTorch's, with AdamW for the first and last layers and the biases", async () => {
  const settings = {
    model: { optimizer_config: { kind: "optimizers.Muon", lr: 0.02, weight_decay: 0.1 } },
    trainer: { effective_batch_size: 9, max_updates: 8 },
  };
  const fresh = await run(tiny(IN_ORDER, settings, { trainer: { max_updates: 0 } }));
  const { folder } = await run(tiny(IN_ORDER, settings));
  const pairs = [...Array(9).keys()].map(pairAt);
  const data = JSON.stringify(["x", "y"].map((name) => pairs.map((pair) => [...pair[name]])));
  const file = join(fresh.folder, "checkpoints/E0_U0_S0/model.safetensors");
  const [[stock], [exact, loss]] = JSON.parse(python(MUON, file, data));
  expectNear(tensorsOf(folder, "E8_U8_S72"), exact, { absolute: 2e-5 });
  expectNear(tensorsOf(folder, "E8_U8_S72"), stock, { absolute: 1e-2 });
  expectNear(seriesOf(folder, "loss/online/total/U1")[8], loss);
});

const LOSSES = `
import json, sys, torch
import torch.nn.functional as F
values, target = (torch.tensor(v, dtype=torch.float64) for v in json.loads(sys.argv[1]))
p, t = values.reshape(3, 4, 2), target.reshape(3, 4, 2)
relative = lambda p, t: (p - t).norm() / t.norm()
losses = {
    "relative": lambda p: sum(relative(a * 3 + 5, b * 3 + 5) for a, b in zip(p, t)) / 3,
    "ragged": lambda p: sum(relative(a[:n], b[:n]) for a, b, n in zip(p, t, [4, 1, 3])) / 3,
    "hard": lambda p: F.cross_entropy(p.reshape(4, 6) * 100, torch.tensor([5, -1, 0, 2]), ignore_index=-1),
    "soft": lambda p: F.cross_entropy(p.reshape(4, 6), t.reshape(4, 6).softmax(1)),
}
def both(loss):
    x = p.clone().requires_grad_()
    value = loss(x)
    value.backward()
    return [value.item(), *x.grad.flatten().tolist()]
print(json.dumps({name: both(loss) for name, loss in losses.items()}))`;

test("the relative L2 and cross-entropy losses have PyTorch's values and gradients", async () => {
  const [values, truth] = [1, 2].map((seed) =>
    Array.from({ length: 24 }, (_, i) => Math.fround(Math.sin(seed + i * i)))
  );
  const [p, t] = [constant(values, [3, 4, 2]), constant(truth, [3, 4, 2])];
  const denormalize = (property, x) => (expect(property).toBe("field"), x.mul(3).add(5));
  const pair = { kind: "trainers.RelativeL2", output: "field", target: "field_target" };
  const relative = await build("losses", pair, { denormalize });
  const entropy = await build("losses", { kind: "trainers.CrossEntropy" });
  const mask = constant([1, 1, 1, 1, 1, 0, 0, 0, 1, 1, 1, 0], [3, 4]);
  const terms = {
    relative: relative({ field: p }, { field_target: t }).field_loss,
    ragged: relativeL2({ name: "field", prediction: p, target: t, mask }),
    hard:
      entropy({ logits: p.reshape([4, 6]).mul(100) }, { class: constant(Int32Array.of(5, -1, 0, 2)) }).cross_entropy,
    soft: entropy({ logits: p.reshape([4, 6]) }, { class: t.reshape([4, 6]).softmax() }).cross_entropy,
  };
  const backend = await build("backends", { kind: "onnx.Cpu", threads: 1 });
  const results = {};
  for (const [name, { sum, count }] of Object.entries(terms)) {
    const loss = sum.div(count);
    const outputs = await (await backend.compile({ outputs: { loss, slope: gradients(loss, [p])[0] } })).run({});
    results[name] = [...outputs.loss.data, ...outputs.slope.data];
  }
  await backend.close();
  expectNear(results, JSON.parse(python(LOSSES, JSON.stringify([values, truth]))), { absolute: 1e-4 });
});
