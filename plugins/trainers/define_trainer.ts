import { type Context, define, described, type Entry, type Log, oneOf, v } from "../../core/mod.ts";
import { evaluate } from "./evaluate.ts";
import { intervalFields, microBatchSize, TORCH_ONLY, trainerFields, type TrainerOptions } from "./fields.ts";
import { train } from "./loop.ts";
import { type LossMaker, Session } from "./session.ts";
import { check } from "./start.ts";

/** What sets one trainer apart. */
export interface TrainerDefinition<Fields extends v.ObjectEntries> {
  /** A sentence for the reference. */
  readonly description: string;
  /** Its own fields, beside those that all trainers have. */
  readonly fields: Fields;
  /** Called before any data is opened; what it returns is called after. */
  loss(options: v.InferOutput<v.StrictObjectSchema<Fields>> & TrainerOptions, context: Context): LossMaker;
}

function noteUnused(options: TrainerOptions, log: Log): void {
  const set = TORCH_ONLY.filter((name) => Reflect.get(options, name) === true);
  if (set.length > 0) log.warn(`${set.join(", ")}: meant for PyTorch, and without effect here.`);
}

/** A trainer that runs the shared loop with a loss of its own. */
export function defineTrainer<Fields extends v.ObjectEntries>(
  definition: TrainerDefinition<Fields>,
): Entry<"trainers"> {
  const fields: v.GenericSchema = v.strictObject({ ...trainerFields, ...definition.fields });
  const schema = v.pipe(
    fields as v.GenericSchema<unknown, TrainerOptions & Record<string, unknown>>,
    oneOf("at least one", "max_epochs", "max_updates", "max_samples"),
    oneOf("at most one", ...intervalFields("log_every")),
    oneOf("at most one", ...intervalFields("track_every")),
    v.forward(
      v.check(
        (options) => options.effective_batch_size % microBatchSize(options) === 0,
        ({ input }) => `must divide effective_batch_size (${input.effective_batch_size})`,
      ),
      ["max_batch_size"],
    ),
  );
  return define(described(definition.description, schema), (options, context) => {
    noteUnused(options, context.log);
    const makeLoss = definition.loss(options as unknown as Parameters<typeof definition.loss>[0], context);
    return {
      check: (config, model, ranks) => check(config, model, options, ranks),
      train: (run) => Session.use(run, options, makeLoss, train),
      evaluate: (run, checkpoint) => Session.use(run, options, makeLoss, (session) => evaluate(session, checkpoint)),
    };
  });
}
