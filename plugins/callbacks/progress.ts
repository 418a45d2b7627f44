import * as v from "valibot";
import { define, described, type Entry } from "../../core/mod.ts";
import { positionName } from "../checkpoints/mod.ts";

const BAR_WIDTH = 20;
// In milliseconds. Each redraw reads the loss from the device, so it is not done for each update.
const REDRAW = 250;
const LEAST_BETWEEN_LINES = 5_000;
const MOST_BETWEEN_LINES = 300_000;

/** Seconds as `42s`, `3m05s`, `2h07m` or `4d11h`. */
function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const units = [["d", 86_400], ["h", 3_600], ["m", 60], ["s", 1]] as const;
  const first = units.findIndex(([, length]) => whole >= length);
  if (first < 0 || first === 3) return `${whole}s`;
  const [[large, length], [small, rest]] = units.slice(first);
  return `${Math.floor(whole / length)}${large}${String(Math.floor(whole % length / rest)).padStart(2, "0")}${small}`;
}

/** `callbacks.Progress` */
export const progress: Entry<"callbacks"> = define(
  described("Loss, rate and time left: a bar on a terminal, and plain lines elsewhere.", v.strictObject({})),
  (_, { training, log }) => {
    let loss: number | undefined;
    // Counted from the end of the first update, which includes compiling.
    let origin: { time: number; update: number } | undefined;
    let shown = -Infinity;

    function show(): void {
      const { position, end } = training;
      shown = performance.now();
      const rate = origin && position.update > origin.update
        ? (position.update - origin.update) * 1000 / (shown - origin.time)
        : 0;
      const share = position.update < end.update ? position.update / end.update : 1;
      const figures = [
        `${String(Math.floor(100 * share)).padStart(3)}%`,
        loss !== undefined && `loss ${loss.toPrecision(4)}`,
        rate > 0 && (rate >= 1 ? `${rate.toFixed(1)} updates/s` : `${(1 / rate).toFixed(1)} s/update`),
        rate > 0 && `${formatDuration((end.update - position.update) / rate)} left`,
      ].filter(Boolean).join("  ");
      if (!log.interactive) return log.info(`${positionName(position)}  ${figures}`);
      log.status(
        `${"█".repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░")} ${figures}  epoch ${position.epoch}`,
      );
    }

    return {
      observe({ losses, skipped }) {
        if (!skipped) loss = loss === undefined ? losses.total : 0.9 * loss + 0.1 * losses.total;
      },
      async afterUpdate() {
        const now = performance.now();
        origin ??= { time: now, update: training.position.update };
        if (now - shown < (log.interactive ? REDRAW : MOST_BETWEEN_LINES)) return;
        await training.catchUp();
        show();
      },
      fire() {
        if (performance.now() - shown >= LEAST_BETWEEN_LINES) show();
      },
    };
  },
);
