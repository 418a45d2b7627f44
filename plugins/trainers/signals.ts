import process from "node:process";
import { setImmediate } from "node:timers/promises";
import type { Log } from "../../core/mod.ts";

/** Requests from outside to save and stop. */
export interface Signals {
  /** The signal that has come, if one has. */
  poll(): Promise<string | undefined>;
  release(): void;
}

/** Catches SIGTERM, SIGUSR1 and, if asked, Ctrl-C, of which a second one ends the process at once. */
export function watchSignals(log: Log, { interrupt }: { interrupt: boolean }): Signals {
  let received: string | undefined;
  let interrupts = 0;
  const names = [
    ...interrupt ? ["SIGINT"] : [],
    ...process.platform === "win32" ? ["SIGBREAK"] : ["SIGTERM", "SIGUSR1"],
  ];
  const listeners = names.map((name) => {
    const listener = () => {
      if (name === "SIGINT" && ++interrupts > 1) process.exit(130);
      received ??= name;
      log.info(`${name}: saving after this update.${name === "SIGINT" ? " Ctrl-C again leaves at once." : ""}`);
    };
    process.on(name, listener);
    return () => process.off(name, listener);
  });
  return {
    async poll() {
      // A backend may block the thread, and listeners run only when the event loop turns.
      await setImmediate();
      return received;
    },
    release: () => listeners.forEach((remove) => remove()),
  };
}
