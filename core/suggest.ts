import { ConfigError } from "./errors.ts";

/** Edits between two words, ignoring letter case; swapping two neighbouring letters counts as one. */
export function editDistance(first: string, second: string): number {
  const [a, b] = [first.toLowerCase(), second.toLowerCase()];
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

const MOST_LISTED = 12;

/** A sentence for an error about an unknown `name`: the nearest of the `known` names, or else the names themselves. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...known];
  if (names.length === 0) return "There is none to choose from.";
  const word = name.slice(0, 200).toLowerCase();
  const contains = (other: string) => word.length > 2 && (other.includes(word) || word.includes(other));
  const ranked = names
    .map((other) => ({ other, distance: editDistance(word, other) }))
    .sort((a, b) => a.distance - b.distance);
  const near = ranked[0].distance <= Math.max(2, word.length / 3)
    ? ranked[0]
    : ranked.find(({ other }) => other.length > 2 && contains(other.toLowerCase()));
  if (near) return `Did you mean "${near.other}"?`;
  const listed = ranked.slice(0, MOST_LISTED).map(({ other }) => other).join(", ");
  return `Known, nearest first: ${listed}${names.length > MOST_LISTED ? ", …" : "."}`;
}

/** The entry `name` of `values`, or an error that says it is not among `what`, such as "the model's outputs". */
export function pick<Value>(values: Readonly<Record<string, Value>>, name: string, what: string): Value {
  if (Object.hasOwn(values, name)) return values[name];
  throw new ConfigError(`"${name}" is not among ${what}. ${suggest(name, Object.keys(values))}`);
}
