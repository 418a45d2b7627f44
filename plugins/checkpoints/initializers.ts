import * as v from "valibot";
import {
  type Context,
  define,
  described,
  type Entry,
  integer,
  oneOf,
  runFolder,
  text,
  type Values,
} from "../../core/mod.ts";
import { findCheckpoint } from "./find.ts";
import { checkFit, variablesOf } from "./fit.ts";

const count = v.optional(integer(0));
const ignored = described("Accepted for Noether's configs; no effect.", v.optional(v.unknown()));
const patterns = v.optional(v.array(v.string()), []);

const source = {
  run_id: described("A run under `output_path`.", text()),
  stage_name: v.optional(text()),
  output_path: described("Where that run is, if not under this config's `output_path`.", v.optional(text())),
  checkpoint_tag: described(
    "`latest`, `best`, a position such as `E3`, or a map such as `{ epoch: 3 }`.",
    v.pipe(
      v.union([
        v.string(),
        v.pipe(
          v.strictObject({ epoch: count, update: count, sample: count }),
          oneOf("at least one", "epoch", "update", "sample"),
        ),
      ]),
      v.transform((tag) => {
        if (typeof tag === "string") return tag;
        return tag.update !== undefined
          ? `U${tag.update}`
          : tag.sample !== undefined
          ? `S${tag.sample}`
          : `E${tag.epoch}`;
      }),
    ),
  ),
  model_name: described("Which model of a Noether run to read; this model's name by default.", v.optional(text())),
  model_info: described("Stand-in weights to take, such as `ema=0.999`.", v.optional(text())),
  kwargs: ignored,
  pop_ckpt_kwargs_keys: ignored,
};

function folderOf(options: { run_id: string; stage_name?: string; output_path?: string }, { config }: Context): string {
  return runFolder(
    { output_path: options.output_path ?? String(config.output_path) },
    options.run_id,
    options.stage_name,
  );
}

const previousRunSchema = v.strictObject({
  ...source,
  load_optim: described("Also takes the optimizer's state.", v.optional(v.boolean(), false)),
  keys_to_remove: described("Stored tensors to drop, by full name.", patterns),
  patterns_to_remove: described("Drops stored tensors whose name holds one of these.", patterns),
  patterns_to_rename: v.optional(v.array(v.strictObject({ src: text(), dst: v.optional(v.string(), "") })), []),
  patterns_to_instantiate: described("Variables whose name holds one of these keep their fresh values.", patterns),
});

/** `checkpoints.PreviousRun` */
export const previousRun: Entry<"initializers"> = define(
  described("Starts from the weights of another run, with the counters at 0.", previousRunSchema),
  (options, context) => async (model) => {
    const holds = (name: string, parts: readonly string[]) => parts.some((part) => name.includes(part));
    const fresh = (name: string) => holds(name, options.patterns_to_instantiate);
    const removed = (name: string) => options.keys_to_remove.includes(name) || holds(name, options.patterns_to_remove);
    const renamed = (name: string) =>
      options.patterns_to_rename.reduce((old, { src, dst }) => old.split(src).join(dst), name);
    const edit = (values: Values, ownerOf: (name: string) => string): Values =>
      new Map(
        [...values].filter(([name]) => !removed(ownerOf(name))).map(([name, value]) => [renamed(name), value] as const)
          .filter(([name]) => !fresh(ownerOf(name))),
      );

    const search = { tag: options.checkpoint_tag, full: options.load_optim, log: context.log };
    const checkpoint = await findCheckpoint(folderOf(options, context), search);
    const weights = edit(await checkpoint.tensors(options.model_info ?? "model"), (name) => name);
    checkFit(weights, new Map([...variablesOf(model)].filter(([name]) => !fresh(name))), checkpoint.folder);
    context.log.info(`Weights from ${checkpoint.folder}`);
    if (!options.load_optim) return { weights };
    return { weights, slots: edit(await checkpoint.tensors("optimizer"), (name) => name.replace(/\.[^.]*$/, "")) };
  },
);

/** `checkpoints.Resume` */
export const resume: Entry<"initializers"> = define(
  described(
    "Goes on from a full state of another run, as `resume_run_id` does.",
    v.strictObject({
      ...source,
      load_optim: v.optional(v.literal(true, "a resume needs the optimizer's state"), true),
    }),
  ),
  (options, context) => async () => {
    const search = { tag: options.checkpoint_tag, full: true, log: context.log };
    return { resumeFrom: (await findCheckpoint(folderOf(options, context), search)).folder };
  },
);
