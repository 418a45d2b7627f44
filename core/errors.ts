/** A failure that the user can mend. Commands print its message without a stack trace and exit with `exitCode`. */
export class EddyError extends Error {
  override name = "EddyError";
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
  readonly source: string;
  readonly line?: number;
  readonly column?: number;
}

/** One thing wrong with a config. */
export interface Problem {
  readonly message: string;
  readonly path?: KeyPath;
  readonly origin?: Origin;
}

/**
 * A wrong config or call, with everything that is wrong with it. A factory throws it with a path relative to its own
 * entry, such as `new ConfigError("must be even", ["hidden_dim"])`; the rest of the path, file and line get added.
 */
export class ConfigError extends EddyError {
  override name = "ConfigError";
  override readonly exitCode: number = 2;
  readonly problems: readonly Problem[];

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
