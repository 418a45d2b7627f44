import { configurer } from "../../core/mod.ts";
import builtins from "../../plugins/mod.ts";

/** A log that keeps its lines for assertions. */
export function memoryLog() {
  const lines = [];
  const keep = (level) => (message) => void lines.push(`${level}: ${message}`);
  return { lines, interactive: false, debug: keep("debug"), info: keep("info"), warn: keep("warning"), status() {} };
}

/** Validates `{ kind, …fields }` as a config would. `top` is the rest of that config, such as `{ seed: 1 }`. */
export async function configure(registry, config, { top = {}, log = memoryLog() } = {}) {
  return (await configurer(builtins, log, top)).configure(registry, config);
}

/** Validates a part of a config and builds it. */
export async function build(registry, config, needs = {}, surroundings = {}) {
  return (await configure(registry, config, surroundings)).create(needs);
}
