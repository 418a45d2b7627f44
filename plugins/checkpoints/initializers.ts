import * as v from "valibot";
import { type BuiltModel, ConfigError, define, described, type Entry, integer, oneOf, text } from "../../core/mod.ts";
import type { Initialization, Initializer, Log, Values } from "../../core/mod.ts";
import { checkFit, variablesOf } from "./fit.ts";
import { epochOf } from "./foreign.ts";
import { findSource, type Source } from "./sources.ts";
import { attentionOf } from "./stored_attention.ts";

const count = v.optional(integer(0));
const ignored = described("Accepted for Noether's configs; no effect.", v.optional(v.unknown()));
const patterns = v.optional(v.array(v.string()), []);

const position = v.pipe(
  v.strictObject({ epoch: count, update: count, sample: count }),
  oneOf("at least one", "epoch", "update", "sample"),
);

const sourceFields = {
  run_id: described("A run of Eddy's or Noether's under `output_path`.", v.optional(text())),
  stage_name: v.optional(text()),
  output_path: described("Where that run is, if not under this config's `output_path`.", v.optional(text())),
  path: described(
    "In place of `run_id`: the folder of a run or a checkpoint, or a `.safetensors`, `.th`, `.pt` or `.pth` file.",
    v.optional(text()),
  ),
  checkpoint_tag: described(
    "`latest`, `best`, a position such as `E3`, or a map such as `{ epoch: 3 }`.",
    v.pipe(
      v.optional(v.union([v.string(), position]), "latest"),
      v.transform((tag) => {
        if (typeof tag === "string") return tag;
        if (tag.update !== undefined) return `U${tag.update}`;
        return tag.sample !== undefined ? `S${tag.sample}` : `E${tag.epoch}`;
      }),
    ),
  ),
  model_name: described(
    "Which model of a Noether run to read, or `MODEL.PART` for one part; this model's name by default.",
    v.optional(text()),
  ),
  model_info: described("Stand-in weights to take, such as `ema=0.999`.", v.optional(text())),
  kwargs: ignored,
  pop_ckpt_kwargs_keys: ignored,
};

const editFields = v.strictObject({
  keys_to_remove: described("Stored tensors to drop, by full name.", patterns),
  patterns_to_remove: described("Drops stored tensors whose name holds one of these.", patterns),
  patterns_to_rename: v.optional(v.array(v.strictObject({ src: text(), dst: v.optional(v.string(), "") })), []),
  patterns_to_instantiate: described("Variables whose name holds one of these keep their fresh values.", patterns),
});

type Loading = v.InferOutput<typeof editFields> & { readonly load_optim: boolean };

function checkAttention(weights: Values, model: BuiltModel, source: Source): void {
  const [stored, built] = [attentionOf(weights.keys()), attentionOf(model.parameters.keys())];
  if (!stored || !built || stored === built) return;
  throw new ConfigError(
    `${source.name} was trained with ${stored} attention, but the model has ${built}. ` +
      `Set model.attention_constructor=${stored}.`,
  );
}

async function load(source: Source, model: BuiltModel, options: Loading, log: Log): Promise<Initialization> {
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

  const weights = edit(await source.weights(), (name) => name);
  const isDue = (name: string) => !fresh(name) && source.scopes.some((scope) => !scope || name.startsWith(`${scope}.`));
  checkAttention(weights, model, source);
  checkFit(weights, new Map([...variablesOf(model)].filter(([name]) => isDue(name) || weights.has(name))), source.name);
  log.info(`Weights from ${source.name}`);
  if (!options.load_optim) return { weights };
  return { weights, slots: edit(await source.slots(), (name) => name.replace(/\.[^.]*$/, "")) };
}

/** `checkpoints.PreviousRun` */
export const previousRun: Entry<"initializers"> = define(
  described(
    "Starts from the weights of another run or of a file, with the counters at 0.",
    v.pipe(
      v.strictObject({
        ...sourceFields,
        load_optim: described("Also takes the optimizer's state.", v.optional(v.boolean(), false)),
        ...editFields.entries,
      }),
      oneOf("exactly one", "run_id", "path"),
    ),
  ),
  (options, context) => {
    const initializer: Initializer = async (model) =>
      load(await findSource(options, model, context), model, options, context.log);
    // For a Transolver that has to know before it is built.
    const storedAttention = async (name: string) =>
      attentionOf((await (await findSource(options, { name, parts: [] }, context)).weights()).keys());
    return Object.assign(initializer, { storedAttention });
  },
);

/** `checkpoints.Resume` */
export const resume: Entry<"initializers"> = define(
  described(
    "Goes on from a full state of another run, as `resume_run_id` does, or from an epoch of a Noether run.",
    v.pipe(
      v.strictObject({
        ...sourceFields,
        load_optim: v.optional(v.literal(true, "a resume needs the optimizer's state"), true),
      }),
      oneOf("exactly one", "run_id", "path"),
    ),
  ),
  (options, context) => async (model) => {
    const source = await findSource(options, model, context);
    if (source.checkpoint?.full) return { resumeFrom: source.checkpoint.folder };
    const loaded = await load(source, model, { ...v.parse(editFields, {}), load_optim: true }, context.log);
    const epoch = await epochOf(source.files[0]);
    if ((Object(context.config.trainer).start_at_epoch ?? 0) === epoch) return loaded;
    throw new ConfigError(`${source.name} is from epoch ${epoch}. Set trainer.start_at_epoch=${epoch} to go on there.`);
  },
);
