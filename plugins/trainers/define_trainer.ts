import * as v from "valibot";
import { ConfigError, type Context, define, described, type Entry, type Log, oneOf, type Run } from "../../core/mod.ts";
import { intervalFields, microBatchSize, TORCH_ONLY, trainerFields, type TrainerOptions } from "./fields.ts";
import { evaluate, train } from "./loop.ts";
import { type LossMaker, Session } from "./session.ts";

/** What sets one trainer apart. */
export interface TrainerDefinition<Fields extends v.ObjectEntries> {
  readonly description: string;
  /** Its own fields, beside those that all trainers have. */
  readonly fields: Fields;
  /** Called before any data is opened; what it returns is called after. */
  loss(options: v.InferOutput<v.StrictObjectSchema<Fields, undefined>> & TrainerOptions, context: Context): LossMaker;
}

function noteUnused(options: TrainerOptions, log: Log): void {
  if (!["float32", "fp32"].includes(options.precision)) {
    log.warn(`precision ${options.precision} is not available: using float32.`);
  }
  const set = TORCH_ONLY.filter((name) => Reflect.get(options, name) === true);
  if (set.length > 0) log.warn(`${set.join(", ")}: meant for PyTorch, and without effect here.`);
}

function checkBatchSize({ run, loader, options, plan }: Session): void {
  const { length } = loader.sources[loader.trainKey].sampler;
  if (length >= options.effective_batch_size || plan.totalUpdates === 0) return;
  const message = `is ${options.effective_batch_size}, but the dataset "${loader.trainKey}" has only ${length} samples`;
  throw run.setup.config.trainer.error(message, ["effective_batch_size"]);
}

/** A trainer that runs the shared loop with a loss of its own. */
export function defineTrainer<Fields extends v.ObjectEntries>(
  definition: TrainerDefinition<Fields>,
): Entry<"trainers"> {
  const schema = v.pipe(
    v.strictObject({ ...trainerFields, ...definition.fields }) as v.GenericSchema<unknown, Record<string, unknown>>,
    oneOf("at least one", "max_epochs", "max_updates", "max_samples"),
    oneOf("at most one", ...intervalFields("log_every")),
    oneOf("at most one", ...intervalFields("track_every")),
  );
  return define(described(definition.description, schema), (fields, context) => {
    const options = fields as unknown as Parameters<typeof definition.loss>[0];
    if (options.effective_batch_size % microBatchSize(options) !== 0) {
      throw new ConfigError(`must divide effective_batch_size (${options.effective_batch_size})`, ["max_batch_size"]);
    }
    noteUnused(options, context.log);
    const makeLoss = definition.loss(options, context);
    return {
      train: (run: Run) =>
        Session.use(run, options, makeLoss, (session) => {
          checkBatchSize(session);
          return train(session);
        }),
      evaluate: (run, checkpoint) => Session.use(run, options, makeLoss, (session) => evaluate(session, checkpoint)),
    };
  });
}
