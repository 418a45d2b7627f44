// Prints what four epochs of an augmented image folder give on 0, 1 and 4 workers.
import { createHash } from "node:crypto";
import process from "node:process";
import { loaderFor } from "../loader/support.ts";

const transform = [
  { kind: "transforms.RandomResizedCrop", size: 16 },
  { kind: "transforms.RandomHorizontalFlip" },
  { kind: "transforms.RandAugment" },
];
const train = {
  kind: "images.Folder",
  root: process.argv[2],
  wrappers: [
    { kind: "storage.SharedCache" },
    { kind: "wrappers.Oversampling" },
    { kind: "wrappers.Transform", transform },
    { kind: "wrappers.Mix" },
  ],
};
const requests = [0, 1, 2, 3].map((epoch) => ({ dataset: "train", indices: [0, 2, 4, 7], epoch, first: 0 }));

function summary({ batch }) {
  const digest = Object.values(batch).reduce((hash, { data }) => hash.update(data), createHash("sha256")).digest("hex");
  const arrays = Object.entries(batch).map(([name, { data, shape }]) => [name, `${data.constructor.name} ${shape}`]);
  return { digest, arrays: Object.fromEntries(arrays) };
}

const runs = [];
for (const num_workers of [0, 1, 4]) {
  const loader = await loaderFor({ train }, { num_workers });
  runs.push(await Array.fromAsync(loader.stream(requests), summary));
  await loader.close();
}
console.log(JSON.stringify(runs));
