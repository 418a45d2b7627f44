import type { Log } from "../../../core/mod.ts";
import { formatBytes } from "../bytes.ts";

const WIDTH = 24;

/** Counts bytes towards `total`: as a bar on a terminal, and elsewhere as a line every half minute. */
export function progressOf(total: number, log: Log): (bytes: number) => void {
  const started = performance.now();
  const pause = log.interactive ? 100 : 30_000;
  let [done, due] = [0, log.interactive ? started : started + pause];
  return (bytes) => {
    done += bytes;
    const now = performance.now();
    if (now < due) return;
    due = now + pause;
    const share = done / Math.max(1, total);
    const rate = formatBytes(done / Math.max(1, now - started) * 1000);
    const figures = `${Math.floor(100 * share)}% of ${formatBytes(total)}, ${rate}/s`;
    if (log.interactive) log.status(`Copying ${"█".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "░")} ${figures}`);
    else log.info(`Copied ${figures}`);
  };
}
