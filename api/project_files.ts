// The files of a new project that are the same wherever Eddy comes from. They are text in a module, because a module
// that is served from a URL cannot read the files beside it.

/** The editor's schema, which is made from the project's plugin. */
export const SCHEMA_FILE = "eddy.schema.json";

const PLUGIN = `// Eddy finds this file by its name, for each kind that starts with \`project.\`.
import { define, definePlugin, described, integer, ndarray, positive, Random, v } from "@eddy-ml/eddy";
import { mlp } from "@eddy-ml/eddy/nn";

export default definePlugin({
  name: "project",

  datasets: {
    Beams: define(
      described(
        "How far the tip of a cantilever bends, from its length and its load.",
        v.strictObject({ split: v.picklist(["train", "test"]), size: described("The number of beams.", integer()) }),
      ),
      ({ split, size }) => {
        // A sample depends on its index alone, so that any worker can load any sample.
        function beam(index: number): [length: number, load: number] {
          const random = Random.of(split, index);
          return [random.uniform(0.5, 1.5), random.uniform(-1, 1)];
        }
        return {
          length: size,
          getters: {
            design: (index) => ndarray(Float32Array.from(beam(index))),
            deflection(index) {
              const [length, load] = beam(index);
              return ndarray(Float32Array.of(load * length ** 3 / 3));
            },
          },
        };
      },
    ),
  },

  models: {
    Surrogate: define(
      described("A perceptron with two hidden layers.", v.strictObject({ width: v.optional(integer(), 32) })),
      ({ width }, { scope }) => {
        const network = mlp(scope.child("network"), { widths: [2, width, width, 1], init: "torch" });
        return { forward: ({ design }) => ({ deflection: network(design) }) };
      },
    ),
  },

  callbacks: {
    GoodEnough: define(
      described("Stops training once a metric is low.", v.strictObject({ metric: v.string(), goal: positive() })),
      ({ metric, goal }, { training }) => ({
        fire() {
          if (training.metrics.current[metric] <= goal) training.stop(\`Good enough: \${metric} has reached \${goal}\`);
        },
      }),
    ),
  },
});
`;

const CONFIG = `# yaml-language-server: $schema=${SCHEMA_FILE}
output_path: outputs
stage_name: train

datasets:
  train: { kind: project.Beams, split: train, size: 512 }
  test: { kind: project.Beams, split: test, size: 64 }

model:
  kind: project.Surrogate
  width: 32
  optimizer_config: { kind: optimizers.AdamW, lr: 0.01 }

trainer:
  kind: trainers.General
  loss: { kind: trainers.MeanSquaredError, output: deflection, target: deflection }
  effective_batch_size: 32
  max_epochs: 50
  callbacks:
    - { kind: callbacks.OfflineLoss, dataset_key: test, every_n_epochs: 1 }
    - { kind: project.GoodEnough, metric: loss/test/total, goal: 0.001, every_n_epochs: 1 }
`;

const TEST = `import assert from "node:assert/strict";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { train } from "@eddy-ml/eddy";

test("the model learns beams that it has not seen", { timeout: 120_000 }, async () => {
  const folder = await mkdtemp(join(tmpdir(), "eddy-"));
  try {
    const { metrics } = await train("train.yaml", {
      overrides: [\`output_path=\${folder}\`, "accelerator=cpu"],
      quiet: true,
    });
    assert.ok(metrics["loss/test/total"] <= 0.001, \`the test loss is \${metrics["loss/test/total"]}\`);
  } finally {
    await rm(folder, { recursive: true });
  }
});
`;

const COMMANDS = `// Runs Eddy's commands, in the version that this project depends on.
import "@eddy-ml/eddy/cli";
`;

/** The files by their path in the project. */
export const PROJECT_FILES: Readonly<Record<string, string>> = {
  "plugins/project.ts": PLUGIN,
  "train.yaml": CONFIG,
  "tests/train.test.ts": TEST,
  "eddy.ts": COMMANDS,
};

/** What a project's git repository leaves out. */
export const GITIGNORE = "node_modules/\noutputs/\neddy.local.yaml\n";

/** The project's README, with one block of commands for each runtime that can run it. */
export function readme(blocks: readonly (readonly string[])[]): string {
  return `# An Eddy project

${blocks.map((lines) => `\`\`\`sh\n${lines.join("\n")}\n\`\`\``).join("\n\nor\n\n")}

- \`plugins/project.ts\` has a dataset, a model and a callback. Make them your own.
- \`train.yaml\` is the config. Runs go to \`outputs/\`.
- \`${SCHEMA_FILE}\` lets an editor with the YAML language server complete and check configs.
`;
}
