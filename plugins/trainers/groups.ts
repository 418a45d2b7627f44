import { type Configured, suggest, type Variable } from "../../core/mod.ts";

/** Parameters that share a learning rate and a weight decay. */
export interface Group {
  /** What sets it apart, such as `weight_decay=0`, or `default`. */
  readonly name: string;
  readonly rateScale: number;
  readonly decay: number;
  readonly parameters: Variable[];
}

/** Sorts the parameters of the part at `path` by the optimizer's exclusions and modifiers. */
export async function groupParameters(
  optimizer: Configured<"optimizers">,
  parameters: readonly Variable[],
  path: string,
): Promise<Group[]> {
  const { options } = optimizer;
  const settings = new Map(parameters.map((parameter) => {
    const isBias = parameter.name.split(".").at(-1) === "bias";
    const spared = isBias
      ? options.exclude_bias_from_weight_decay
      : parameter.rank <= 1 && options.exclude_normalization_params_from_weight_decay;
    return [parameter.name, { parameter, rateScale: 1, decay: spared ? 0 : options.weight_decay }];
  }));
  for (const configured of options.param_group_modifiers_config) {
    const { parameter, rateScale = 1, decay } = await configured.create();
    const setting = settings.get(parameter) ?? settings.get(`${path}.${parameter}`);
    if (!setting) {
      throw configured.error(`no parameter is called "${parameter}". ${suggest(parameter, settings.keys())}`);
    }
    setting.rateScale *= rateScale;
    setting.decay = decay ?? setting.decay;
  }
  const groups = new Map<string, Group>();
  for (const { parameter, rateScale, decay } of settings.values()) {
    const traits = [
      rateScale !== 1 && `lr_scale=${rateScale}`,
      decay !== options.weight_decay && `weight_decay=${decay}`,
    ];
    const name = traits.filter(Boolean).join("&") || "default";
    if (!groups.has(name)) groups.set(name, { name, rateScale, decay, parameters: [] });
    groups.get(name)!.parameters.push(parameter);
  }
  return [...groups.values()];
}
