import type { KernelTime } from "../../core/mod.ts";

const ROWS = 15;

function opOf({ node, kernel }: KernelTime): string {
  if (!node) return `(${kernel})`;
  return "fn" in node.op ? node.op.fn : node.op.type;
}

/** The blocks of a stack count as one module. Its gradients count too. */
function moduleOf({ node }: KernelTime): string {
  return node?.module.replace(/(?<=\.)\d+(?=\.|$)/g, "*") || "(outside the modules)";
}

function table(
  title: string,
  kernels: readonly KernelTime[],
  keyOf: (kernel: KernelTime) => string,
  updates: number,
): string {
  const sum = (group: readonly KernelTime[], field: "duration" | "bytes") =>
    group.reduce((total, kernel) => total + kernel[field], 0);
  const groups = [...Map.groupBy(kernels, keyOf)].sort(([, a], [, b]) => sum(b, "duration") - sum(a, "duration"));
  const rest = groups.splice(ROWS);
  if (rest.length > 0) groups.push([`${rest.length} others`, rest.flatMap(([, group]) => group)]);
  const rows = [...groups, ["all", kernels] as const].map(([name, group]) => [
    (sum(group, "duration") / 1000 / updates).toFixed(2),
    `${(100 * sum(group, "duration") / sum(kernels, "duration")).toFixed(1)}%`,
    (group.length / updates).toFixed(0),
    (sum(group, "bytes") / 2 ** 20 / updates).toFixed(1),
    name,
  ]);
  return [["ms", "share", "kernels", "MiB written", title], ...rows]
    .map((cells) => `${cells.slice(0, -1).map((cell) => cell.padStart(12)).join("")}  ${cells.at(-1)}`).join("\n");
}

/** Time and memory for one update, by op and by module, from the kernels of several. */
export function formatTables(kernels: readonly KernelTime[], updates: number): string {
  const tables = [table("op", kernels, opOf, updates), table("module", kernels, moduleOf, updates)];
  return [`Profile of one update, as the mean of ${updates}:`, ...tables].join("\n\n");
}

/** Runs laid end to end, in the Trace Event format. */
export function formatTrace(runs: readonly (readonly KernelTime[])[]): string {
  let offset = 0;
  const traceEvents = runs.flatMap((kernels) => {
    const events = kernels.map((time) => {
      const args = {
        kernel: time.kernel,
        module: time.node?.module,
        shape: time.node?.shape.join(" × "),
        bytes: time.bytes,
      };
      return {
        name: opOf(time),
        cat: moduleOf(time),
        ph: "X",
        ts: offset + time.start,
        dur: time.duration,
        pid: 1,
        tid: 1,
        args,
      };
    });
    offset = events.reduce((end, { ts, dur }) => Math.max(end, ts + dur), offset);
    return events;
  });
  return JSON.stringify({ traceEvents, displayTimeUnit: "ms" });
}
