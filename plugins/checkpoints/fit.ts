import { type BuiltModel, ConfigError, formatShape, sameShape, type Values, type Variable } from "../../core/mod.ts";

const MOST_LISTED = 20;

/** All variables of a model by name. */
export function variablesOf({ parameters, buffers }: BuiltModel): Map<string, Variable> {
  return new Map([...parameters, ...buffers]);
}

/** Throws a list of the tensors that differ, unless the stored `values` have the names and shapes of `variables`. */
export function checkFit(values: Values, variables: ReadonlyMap<string, Variable>, source: string): void {
  const differences = [...new Set([...variables.keys(), ...values.keys()])].flatMap((name) => {
    const [stored, wanted] = [values.get(name)?.shape, variables.get(name)?.shape];
    if (stored && wanted && sameShape(stored, wanted)) return [];
    const [there, here] = [stored, wanted].map((shape) => shape ? formatShape(shape) : "absent");
    return [`  ${name}: ${there} in the checkpoint, ${here} in the model`];
  });
  if (differences.length === 0) return;
  const more = differences.length > MOST_LISTED ? [`  and ${differences.length - MOST_LISTED} more`] : [];
  const heading = `${source} does not fit the model. Use the model settings of that run. These tensors differ:`;
  throw new ConfigError([heading, ...differences.slice(0, MOST_LISTED), ...more].join("\n"));
}
