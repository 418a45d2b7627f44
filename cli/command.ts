// What all commands share: parsing arguments, help, errors and the exit status.
import process from "node:process";
import { parseArgs } from "node:util";
import { ConfigError, EddyError, ReportedElsewhere, suggest } from "../core/mod.ts";

/** An option: one that takes a value names it, as in `value: "FILE"`. */
export interface Option {
  /** What its value is called; a flag has none. */
  readonly value?: string;
  /** Its line in the help text. */
  readonly help: string;
}

/** The options that were given. */
export type Given<Options> = {
  readonly [Name in keyof Options]?: Options[Name] extends { value: string } ? string : true;
};

/** A command of the command line. */
export interface Command<Options extends Record<string, Option>> {
  /** The help text above the list of options. */
  readonly usage: string;
  /** By their names without the dashes. */
  readonly options: Options;
  /** Does the work. `rest` has the arguments that are no options. */
  run(options: Given<Options>, rest: string[]): Promise<void>;
}

/** Whether an argument is an override, as opposed to a path. */
export function isOverride(argument: string): boolean {
  return /^(~[\w/]|\+|[\w./@-]+=)/.test(argument) && !/^~\//.test(argument);
}

/** Prints to the standard output. */
export function print(text: string): void {
  process.stdout.write(text.endsWith("\n") ? text : `${text}\n`);
}

function parse(options: Record<string, Option>, args: string[]): [Record<string, string | true>, string[]] {
  const types = Object.entries(options).map(([name, { value }]) => [name, { type: value ? "string" : "boolean" }]);
  // Not strict, so that the errors can be ours.
  const { tokens, positionals } = parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true });
  const given: Record<string, string | true> = {};
  for (const token of tokens.filter((token) => token.kind === "option")) {
    const name = token.rawName === "-h" ? "help" : token.name;
    if (!Object.hasOwn(options, name)) {
      const hint = /[._]/.test(name)
        ? "An override has no dashes: key=value."
        : suggest(token.rawName, Object.keys(options).map((known) => `--${known}`));
      throw new ConfigError(`unknown option ${token.rawName}. ${hint}`);
    }
    const { value } = options[name];
    if (value && (!token.value || (!token.inlineValue && token.value.startsWith("--")))) {
      throw new ConfigError(`--${name} needs a ${value}`);
    }
    if (!value && token.value !== undefined) throw new ConfigError(`--${name} takes no value`);
    if (value && name in given) throw new ConfigError(`--${name} is given twice`);
    given[name] = token.value ?? true;
  }
  return [given, positionals];
}

function helpText(usage: string, options: Record<string, Option>): string {
  const rows = Object.entries(options).map(([name, { value, help }]) =>
    `  ${`--${name} ${value ?? ""}`.padEnd(18)}${help}`
  );
  return `${usage}\n\nOptions:\n${
    rows.join("\n")
  }\n\nExit status: 0, 2 for a wrong config or call, 1 for a failure while running.`;
}

function report(error: unknown): number {
  if (error instanceof ReportedElsewhere) return error.exitCode;
  // Anything else is a bug, in Eddy or in a plugin, and its stack is what mends it.
  if (!(error instanceof EddyError)) console.error(error);
  else if (error instanceof ConfigError && error.problems.length > 1) {
    process.stderr.write(
      `error: ${error.problems.length} problems in the config\n${error.message.replace(/^/gm, "  ")}\n`,
    );
  } else process.stderr.write(`error: ${error.message}\n`);
  return error instanceof EddyError ? error.exitCode : 1;
}

/** Runs a command on the process's arguments and sets the exit status. */
export async function main<const Options extends Record<string, Option>>(command: Command<Options>): Promise<void> {
  // A reader that has left, as `head` does, must not cost a run its checkpoint.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const options = { ...command.options, help: { help: "Shows this text." } };
  try {
    const [given, rest] = parse(options, process.argv.slice(2));
    if (given.help) print(helpText(command.usage, options));
    else await command.run(given as Given<Options>, rest);
  } catch (error) {
    process.exitCode = report(error);
  }
}
