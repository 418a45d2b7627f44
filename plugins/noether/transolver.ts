// The one kind that is more than an alias. A config that names no attention gets the real one here and dot products in
// Noether, so weights that were trained there would not fit the config that they were trained with.
import { type Configured, EddyError, type Entry, type Factory } from "../../core/mod.ts";
import models from "../models/mod.ts";

const own = models.models!.Transolver as Entry<"models">;

interface Attentive {
  readonly attention_constructor?: string;
  readonly transformer_block_config?: Attentive;
}

/** What `checkpoints.PreviousRun` offers beside being an initializer. */
interface Peeking {
  storedAttention?(model: string): Promise<string | undefined>;
}

async function storedAttention(initializers: readonly Configured<"initializers">[], model: string) {
  for (const configured of initializers) {
    const attention = await (await configured.create() as Peeking).storedAttention?.(model).catch((error) => {
      // A dry run needs no weights, and a real one reports this when it loads them.
      if (!(error instanceof EddyError)) throw error;
    });
    if (attention) return attention;
  }
}

const create: Factory<"models", Attentive> = async (options, context) => {
  const stated = options.attention_constructor ?? options.transformer_block_config?.attention_constructor;
  const found = stated ? undefined : await storedAttention(options.initializers, options.name ?? "transolver");
  if (!found) return own.create(options as never, context);
  context.log.info(`The stored weights have ${found} attention, so the model gets that too.`);
  // The run stores this config, and has to load later without those weights.
  Object.assign(context.config.model ?? {}, { attention_constructor: found });
  return own.create({ ...options, attention_constructor: found } as never, context);
};

/** `models.Transolver`, with the attention of its initializers' weights unless the config states one. */
export const transolver: Entry<"models"> = { schema: own.schema, create };
