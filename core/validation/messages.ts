import type * as v from "valibot";
import { suggest } from "../suggest.ts";

const WORDS: Readonly<Record<string, string>> = {
  Object: "a map",
  Array: "a list",
  string: "text",
  number: "a number",
  boolean: "true or false",
};

/** A value as an error shows it. */
export function showValue(value: unknown): string {
  if (Array.isArray(value)) return "a list";
  if (typeof value === "object" && value !== null) return "a map";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}

/** The wording for an issue whose schema gives none of its own. */
export function wordIssue({ type, expected, input, requirement }: v.BaseIssue<unknown>): string {
  const found = `found ${showValue(input)}`;
  if (input === undefined) return "is required";
  switch (type) {
    case "integer":
    case "safe_integer":
      return `expected a whole number, ${found}`;
    case "finite":
      return `expected a finite number, ${found}`;
    case "min_value":
      return `expected ${requirement} or more, ${found}`;
    case "max_value":
      return `expected ${requirement} or less, ${found}`;
    case "gt_value":
      return `expected more than ${requirement}, ${found}`;
    case "lt_value":
      return `expected less than ${requirement}, ${found}`;
    case "non_empty":
      return "must not be empty";
    case "length":
    case "min_length":
    case "max_length":
      return `expected a length of ${expected}, found ${(input as ArrayLike<unknown>).length}`;
  }
  if (!expected) return `fails the check "${type}", ${found}`;
  const choices = expected.replace(/[()]/g, "").split(" | ");
  const words = choices.filter((choice) => choice.startsWith('"')).map((choice) => choice.slice(1, -1));
  const hint = typeof input === "string" && words.length > 1 ? suggest(input, words) : "";
  const wanted = choices.map((choice) => WORDS[choice] ?? choice).join(" or ");
  return `expected ${wanted}, ${found}${hint.startsWith("Did") ? `. ${hint}` : ""}`;
}

/** An issue as messages with paths. Of a union, it follows the one alternative that has the value's type. */
export function flattenIssue(issue: v.BaseIssue<unknown>): { path: (string | number)[]; message: string }[] {
  const path = issue.path?.map(({ key }) => key as string | number) ?? [];
  const deeper = issue.issues?.filter((inner) => inner.path || inner.kind === "validation") ?? [];
  if (deeper.length === 0) return [{ path, message: issue.message }];
  return deeper.flatMap(flattenIssue).map((inner) => ({ ...inner, path: [...path, ...inner.path] }));
}
