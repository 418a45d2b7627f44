import type { BuiltModel } from "../contracts/model.ts";
import { Scope, type Variable, withRecomputedBlocks } from "../graph/mod.ts";
import type { Configured } from "../plugin/entry.ts";

/** Builds a model from its config. That is cheap: no weight is made until a backend asks for it. */
export async function buildModel(configured: Configured<"models">, seed: number): Promise<BuiltModel> {
  const scope = Scope.root(seed);
  const model = await configured.create({ scope });
  const { name = configured.kind.split(".").at(-1)!.toLowerCase(), optimizer_config, is_frozen } = configured.options;
  return {
    name,
    ...scope.variables,
    forward: (inputs) =>
      configured.options.recompute_blocks ? withRecomputedBlocks(() => model.forward(inputs)) : model.forward(inputs),
    prepare: model.prepare?.bind(model),
    parts: model.parts ?? [{ name, path: "", optimizer: optimizer_config, frozen: is_frozen }],
  };
}

/** The number of values in a model's parameters. */
export function countParameters({ parameters }: BuiltModel): number {
  return [...parameters.values()].reduce((count, parameter) => count + parameter.size, 0);
}

/** Those of `variables` that lie in one of the scopes at `paths`. The empty path is the whole model. */
export function variablesBelow(variables: ReadonlyMap<string, Variable>, paths: readonly string[]): Variable[] {
  return [...variables.values()].filter(({ name }) => paths.some((path) => !path || name.startsWith(`${path}.`)));
}
