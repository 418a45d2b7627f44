import type * as v from "valibot";
import type { LoadedConfig } from "../config/mod.ts";
import type { KeyPath, Problem } from "../errors.ts";
import { viewOf } from "../plugin/schema_view.ts";
import { editDistance, suggest } from "../suggest.ts";
import { HELPER_KEYS } from "./run_config.ts";

/**
 * Any top-level key may feed interpolation, so the schema cannot refuse unknown ones. But one that nothing reads is
 * a mistake when an override made it, or when it is a slip of the pen away from a field that the config lacks.
 */
export function strayKeyProblems(
  { value, interpolated, created, originOf }: LoadedConfig,
  schema: v.GenericSchema,
): Problem[] {
  const fields = Object.keys(viewOf(schema).entries ?? {});
  const overlap = (a: KeyPath, b: KeyPath) =>
    a.every((key, depth) => depth >= b.length || String(key) === String(b[depth]));
  const unread = (path: KeyPath) =>
    !fields.includes(String(path[0])) && !interpolated.some((read) => overlap(path, read));
  const problem = (path: KeyPath, hint: string) => ({ path, origin: originOf(path), message: `unknown key. ${hint}` });

  const made = created.filter(unread).filter((path, index, all) =>
    !all.slice(0, index).some((outer) => overlap(outer, path))
  );
  const problems = made.map((path) => {
    const parent = path.slice(0, -1).reduce((map, key) => map[key] as typeof value, value);
    const known = [...path.length === 1 ? fields : [], ...Object.keys(parent)].filter((key) => key !== path.at(-1));
    return problem(path, `${suggest(String(path.at(-1)), new Set(known))} To add a key of your own, put + before it.`);
  });
  for (const key of Object.keys(value)) {
    if (HELPER_KEYS.includes(key) || !unread([key]) || made.some(([first]) => first === key)) continue;
    const meant = fields.find((field) => !(field in value) && editDistance(key, field) <= (field.length > 6 ? 2 : 1));
    if (meant) problems.push(problem([key], `Did you mean "${meant}"?`));
  }
  return problems;
}
