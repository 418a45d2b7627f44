import { appendFileSync } from "node:fs";
import process from "node:process";
import { fileError } from "./files.ts";

/** Where a run says what it is doing. */
export interface Log {
  /** Shown only with `debug: true`. */
  debug(message: string): void;
  /** A line for the console and the run's `log.txt`. */
  info(message: string): void;
  /** Said once, however often the same message comes. */
  warn(message: string): void;
  /** Replaces the line kept below the others on a terminal; the empty text removes it. Elsewhere it does nothing. */
  status(line: string): void;
  /** Whether `status` shows anything. */
  readonly interactive: boolean;
}

/** A log on the console that a run can also direct into its folder. */
export interface RunLog extends Log {
  /** Appends all lines to `path`, those logged before this call included. */
  keepIn(path: string): void;
  /** Writes to the file alone. */
  record(message: string): void;
  /** The warnings since the last call that a rank other than 0 has kept to itself. */
  takeWarnings(): string[];
}

/** How a log behaves. */
export interface LogOptions {
  readonly debug?: boolean;
  /** Leaves the console to warnings. */
  readonly quiet?: boolean;
  /** Of several ranks, only the first shows anything. */
  readonly ranks?: { readonly rank: number; readonly size: number };
}

const CLEAR_LINE = "\r\x1b[K";

/** Lines go to the standard output, warnings to the standard error. */
export function createLog({ debug = false, quiet = false, ranks = { rank: 0, size: 1 } }: LogOptions = {}): RunLog {
  if (ranks.rank > 0) return silentLog();
  // mpirun hands its ranks a terminal, even when its own output goes to a file.
  const interactive = !quiet && ranks.size === 1 && process.stdout.isTTY === true && process.env.TERM !== "dumb";
  const warned = new Set<string>();
  let [file, unwritten, statusLine] = ["", "", ""];

  function record(message: string): void {
    unwritten += `${new Date().toISOString()} ${message}\n`;
    if (!file) return;
    try {
      appendFileSync(file, unwritten);
    } catch (error) {
      // A full disk must not turn the report of that very failure into another one.
      process.stderr.write(`warning: ${fileError("write", file, error).message}\n`);
    }
    unwritten = "";
  }

  function show(stream: { write(text: string): unknown }, message: string): void {
    if (statusLine) process.stdout.write(CLEAR_LINE);
    stream.write(`${message}\n`);
    if (statusLine) process.stdout.write(statusLine);
  }

  function info(message: string): void {
    record(message);
    if (!quiet) show(process.stdout, message);
  }

  return {
    interactive,
    info,
    record,
    takeWarnings: () => [],
    debug: (message) => debug && info(message),
    warn(message) {
      if (warned.has(message)) return;
      warned.add(message);
      record(`warning: ${message}`);
      show(process.stderr, `warning: ${message}`);
    },
    status(line) {
      if (!interactive || (!line && !statusLine)) return;
      statusLine = line.slice(0, (process.stdout.columns || 80) - 1);
      process.stdout.write(CLEAR_LINE + statusLine);
    },
    keepIn(path) {
      file = path;
    },
  };
}

function silentLog(): RunLog {
  const warnings = new Set<string>();
  const ignore = () => {};
  return {
    interactive: false,
    debug: ignore,
    info: ignore,
    status: ignore,
    record: ignore,
    keepIn: ignore,
    warn: (message) => void warnings.add(message),
    takeWarnings: () => [...warnings].filter((message) => warnings.delete(message)),
  };
}
