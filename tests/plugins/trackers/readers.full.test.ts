// What a run writes, read by the libraries that people will use on it.
import { expect, test } from "bun:test";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { python } from "../../support/external.ts";
import { eventful, IN_PLACE, run, seriesOf, tensorsOf } from "../trainers/support.ts";

const LAST = "E3_U12_S24";

const EVENTS = `
import json, sys
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator
events = EventAccumulator(sys.argv[1]).Reload()
print(json.dumps({tag: [[e.step, e.value] for e in events.Scalars(tag)] for tag in events.Tags()["scalars"]}))`;

test("TensorBoard reads each update once, though a resume has repeated some", async () => {
  const callbacks = [{ kind: "callbacks.Checkpoint", every_n_updates: 5 }];
  const config = eventful(callbacks, IN_PLACE, { tracker: { kind: "trackers.TensorBoard", log_dir: "événements" } });
  const { folder } = await run(config);
  rmSync(join(folder, "checkpoints", LAST), { recursive: true });
  await run(config);
  const scalars = JSON.parse(python(EVENTS, join(folder, "événements")));
  for (const key of ["loss/online/total/U1", "loss/test/total/ema=0.9", "optim/lr/net/weight_decay=0"]) {
    const logged = Object.entries(seriesOf(folder, key)).map(([update, value]) => [Number(update), Math.fround(value)]);
    expect([scalars[key], logged.at(-1)[0]]).toEqual([logged, 12]);
  }
});

const CHECKPOINT = `
import hashlib, json, pathlib, sys
from safetensors.numpy import load_file
folder = pathlib.Path(sys.argv[1])
text = (folder / "manifest.json").read_text()
manifest = json.loads(text)
assert hashlib.sha256(text[:text.rindex(",")].encode()).hexdigest() == manifest["checksum"]
for name, file in manifest["files"].items():
    data = (folder / name).read_bytes()
    assert file == {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
assert load_file(folder / "model.safetensors")["first.weight"].shape == (4, 3)
print(json.dumps({f.stem: {k: t.ravel().tolist() for k, t in load_file(f).items()} for f in folder.glob("*.safetensors")}))`;

test("Python checks a checkpoint's sums as documented, and safetensors reads all of its tensors", async () => {
  const { folder } = await run(eventful());
  const sets = ["model", "optimizer", "ema=0.9"].map((set) => [set, tensorsOf(folder, LAST, set)]);
  expect(JSON.parse(python(CHECKPOINT, join(folder, "checkpoints", LAST)))).toEqual(Object.fromEntries(sets));
});
