import process from "node:process";
import { setImmediate, setTimeout } from "node:timers/promises";
import { closeDebugger, type Log } from "../../core/mod.ts";

// Launchers such as npx pass on a Ctrl-C that the terminal has already sent, so one press can come twice.
const ECHO_MILLISECONDS = 100;
// Only a timer is sure to make Deno look for signals, and it is too slow to follow each of many short updates.
const TIMER_MILLISECONDS = 250;

/** Requests from outside to save and stop. */
export interface Signals {
  /** Whether one has come. */
  poll(): Promise<boolean>;
  release(): void;
}

/** Catches SIGTERM, SIGUSR1, SIGUSR2 and, if asked, Ctrl-C, of which a second one ends the process at once. */
export function watchSignals(log: Log, { interrupt }: { interrupt: boolean }): Signals {
  const firstSeen = new Map<string, number>();
  let lastTimer = performance.now();
  const names = [
    ...interrupt ? ["SIGINT"] : [],
    ...process.platform === "win32" ? ["SIGBREAK"] : ["SIGTERM", "SIGUSR1", "SIGUSR2"],
  ];
  const listeners = names.map((name) => {
    function listener(): void {
      if (name === "SIGUSR1") void closeDebugger();
      if (!firstSeen.has(name)) {
        firstSeen.set(name, performance.now());
        log.info(`${name}: saving after this update.${name === "SIGINT" ? " Ctrl-C again leaves at once." : ""}`);
      } else if (name === "SIGINT" && performance.now() - firstSeen.get(name)! > ECHO_MILLISECONDS) process.exit(130);
    }
    process.on(name, listener);
    return () => process.off(name, listener);
  });
  return {
    async poll() {
      // A backend may block the thread, and listeners run only when the event loop turns.
      if (performance.now() - lastTimer < TIMER_MILLISECONDS) await setImmediate();
      else lastTimer = await setTimeout(0, performance.now());
      return firstSeen.size > 0;
    },
    release: () => listeners.forEach((remove) => remove()),
  };
}
