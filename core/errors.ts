/** A failure that the user can mend. Commands print its message without a stack trace and exit with `exitCode`. */
export class EddyError extends Error {
  /** The name of its class. */
  override name = "EddyError";
  /** The status with which it ends a command. */
  readonly exitCode: number = 1;
}

/** A failure of a run that another of its ranks shows. Commands print nothing for it. */
export class ReportedElsewhere extends EddyError {
  override name = "ReportedElsewhere";

  constructor(message: string, override readonly exitCode: number) {
    super(message);
  }
}

/** Keys and list positions that lead from the root of a config to one value. */
export type KeyPath = readonly (string | number)[];

/** Where a config value was written. An override has the argument as `source` and no line. */
export interface Origin {
  /** A file, or the text of an override. */
  readonly source: string;
  /** Counted from 1. */
  readonly line?: number;
  /** Counted from 1. */
  readonly column?: number;
}

/** One thing wrong with a config. */
export interface Problem {
  /** What is wrong, and how to mend it. */
  readonly message: string;
  /** The keys that lead to the value. */
  readonly path?: KeyPath;
  /** Where the value was written. */
  readonly origin?: Origin;
}

/**
 * A wrong config or call, with everything that is wrong with it. A factory throws it with a path relative to its own
 * entry, such as `new ConfigError("must be even", ["hidden_dim"])`; the rest of the path, file and line get added.
 */
export class ConfigError extends EddyError {
  /** The name of its class. */
  override name = "ConfigError";
  /** The status with which it ends a command. */
  override readonly exitCode: number = 2;
  /** All that was found wrong. */
  readonly problems: readonly Problem[];

  /** From one message about the value at `path`, or from a list of problems. */
  constructor(problem: string | readonly Problem[], path?: KeyPath) {
    const problems = typeof problem === "string" ? [{ message: problem, path }] : problem;
    super(problems.map(formatProblem).join("\n"));
    this.problems = problems;
  }
}

/** `file:line:column`, which terminals and editors turn into a link. */
export function formatOrigin({ source, line, column }: Origin): string {
  return [source, line, column].filter((part) => part !== undefined).join(":");
}

function formatProblem({ origin, path, message }: Problem): string {
  return [origin && formatOrigin(origin), path?.join("."), message].filter(Boolean).join(": ");
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === "string" ? code : undefined;
}
