// From gradients to new weights: schedules, clipping and each part's update rule.
import {
  type BuiltModel,
  ConfigError,
  constant,
  type Feeds,
  input,
  type Metrics,
  type NdArray,
  type Optimizer,
  type OptimizerOptions,
  type Schedule,
  type Tensor,
  type Variable,
  variablesBelow,
} from "../../core/mod.ts";
import { type Group, groupParameters } from "./groups.ts";
import { Slots } from "./slots.ts";

interface Part {
  readonly name: string;
  readonly options: OptimizerOptions;
  readonly rule: Optimizer;
  readonly groups: readonly Group[];
  readonly rate?: Schedule;
  readonly decay?: Schedule;
}

/** The length of a run, over which schedules are laid. */
export interface Span {
  readonly totalUpdates: number;
  readonly updatesPerEpoch: number;
}

/** The optimizers of a model's trained parts. */
export class Optimization {
  readonly slots: Slots = new Slots();
  /** The parameters that are trained. */
  readonly parameters: readonly Variable[];

  private constructor(private readonly parts: readonly Part[]) {
    this.parameters = parts.flatMap(({ groups }) => groups.flatMap(({ parameters }) => parameters));
  }

  /** Without a `span` it has no schedules, which serves to check the rest. */
  static async create(model: BuiltModel, span?: Span): Promise<Optimization> {
    const parts: Part[] = [];
    for (const { name, path, optimizer, frozen } of model.parts) {
      if (frozen) continue;
      if (!optimizer) throw new ConfigError(`${name} needs an optimizer_config, or is_frozen: true`);
      const { options } = optimizer;
      const parameters = variablesBelow(model.parameters, [path]);
      // The name stands for the part in the graph's inputs and in metrics.
      if (parts.some((other) => other.name === name)) {
        throw new ConfigError(`two parts of the model are called ${name}`);
      }
      parts.push({
        name,
        options,
        rule: await optimizer.create(),
        groups: await groupParameters(optimizer, parameters, path),
        rate: span && await options.schedule_config?.create({ ...span, base: options.lr }),
        decay: span && await options.weight_decay_schedule?.create({ ...span, base: options.weight_decay }),
      });
    }
    return new Optimization(parts);
  }

  /** The rates and decays for the update after `done` ones: as inputs of the graph, and those that are scheduled. */
  settingsAt(done: number): { feeds: Feeds; scheduled: Metrics } {
    const feeds: Record<string, NdArray> = {};
    const scheduled: Record<string, number> = {};
    const set = (key: string, value: number, schedule: Schedule | undefined) => {
      feeds[`$${key}`] = { data: Float32Array.of(value), shape: [] };
      if (schedule) scheduled[key] = value;
    };
    for (const { name, options, groups, rate, decay } of this.parts) {
      for (const group of groups) {
        set(`lr/${name}/${group.name}`, (rate?.(done) ?? options.lr) * group.rateScale, rate);
        if (group.decay > 0) set(`wd/${name}/${group.name}`, decay?.(done) ?? group.decay, decay);
      }
    }
    return { feeds, scheduled };
  }

  /** The next values of the parameters that have a gradient and of their slots, and whether all gradients are finite. */
  trace(
    gradients: ReadonlyMap<Variable, Tensor>,
    hidden: ReadonlySet<Tensor>,
  ): { next: Map<Variable, Tensor>; finite: Tensor } {
    const next = new Map<Variable, Tensor>();
    let finite = constant(1);
    for (const { name, options, rule, groups } of this.parts) {
      const trained = groups.flatMap(({ parameters }) => parameters).filter((parameter) => gradients.has(parameter));
      const { clipped, witness } = clip(
        new Map(trained.map((parameter) => [parameter, gradients.get(parameter)!])),
        options,
      );
      finite = finite.mul(witness.isFinite());
      for (const group of groups) {
        const rate = input(`$lr/${name}/${group.name}`, []);
        const decay = group.decay > 0 ? input(`$wd/${name}/${group.name}`, []) : undefined;
        for (const parameter of group.parameters) {
          const gradient = clipped.get(parameter);
          if (!gradient) continue;
          const slot = (key: string, shape = parameter.shape) => this.slots.get(`${parameter.name}.${key}`, shape);
          const { value, slots = {} } = rule({ parameter, gradient, rate, decay, hidden: hidden.has(parameter), slot });
          next.set(parameter, value);
          for (const [key, tensor] of Object.entries(slots)) next.set(slot(key, tensor.shape), tensor);
        }
      }
    }
    return { next, finite };
  }
}

/** The clipped gradients, and a number that is finite only if all of them were. */
function clip(raw: ReadonlyMap<Variable, Tensor>, { clip_grad_value: bound, clip_grad_norm: most }: OptimizerOptions) {
  const map = (tensors: typeof raw, change: (gradient: Tensor) => Tensor) =>
    new Map([...tensors].map(([parameter, gradient]) => [parameter, change(gradient)]));
  const total = (tensors: typeof raw, term: (gradient: Tensor) => Tensor) =>
    [...tensors.values()].reduce((sum, gradient) => sum.add(term(gradient).sum()), constant(0));
  const clamped = bound === undefined ? raw : map(raw, (gradient) => gradient.minimum(bound).maximum(-bound));
  // Clamping hides an infinity, so the witness is taken before it.
  const rawSum = total(raw, (gradient) => gradient);
  if (most === undefined) return { clipped: clamped, witness: rawSum };
  const norm = total(clamped, (gradient) => gradient.square()).sqrt();
  const factor = constant(most).div(norm.add(1e-6)).minimum(1);
  return { clipped: map(clamped, (gradient) => gradient.mul(factor)), witness: bound === undefined ? norm : rawSum };
}
