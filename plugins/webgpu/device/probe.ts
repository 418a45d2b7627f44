// Dawn is a native addon: when it or a driver crashes, the process dies. So it is first tried in a process of its own.
import { execFile } from "node:child_process";
import process from "node:process";
import { dawnUrl, type GpuRoute, messageOf } from "../../../core/mod.ts";

/** What tells adapters apart. */
export interface AdapterFacts {
  readonly vendor: string;
  readonly device: string;
  readonly description: string;
  readonly isFallbackAdapter?: boolean;
}

/** The adapter, none, or why the attempt ended early. */
export type ProbeOutcome = { readonly adapter: AdapterFacts | null } | { readonly failure: string };

const TIMEOUT_SECONDS = 60;

const SCRIPT = `
const { url, dawn, request } = JSON.parse(process.env.EDDY_PROBE);
try {
  globalThis.gpu = (await import(url)).create(dawn);
  const adapter = await gpu.requestAdapter(request);
  const { vendor, device, description, isFallbackAdapter } = adapter?.info ?? {};
  (await adapter?.requestDevice())?.destroy();
  console.log("\\n" + JSON.stringify({ adapter: adapter && { vendor, device, description, isFallbackAdapter } }));
} catch (error) {
  console.log("\\n" + JSON.stringify({ failure: String(error?.message ?? error).split("\\n")[0] }));
}
process.exit(0);`;

/** Opens a device on a route and closes it again. */
export function probeDawn({ dawn, request, variables }: GpuRoute): Promise<ProbeOutcome> {
  return new Promise<ProbeOutcome>((resolve) => {
    const env = { ...variables, ...process.env, EDDY_PROBE: JSON.stringify({ url: dawnUrl(), dawn, request }) };
    const options = { env, timeout: 1000 * TIMEOUT_SECONDS, killSignal: "SIGKILL" } as const;
    execFile(process.execPath, ["--eval", SCRIPT], options, (error, stdout) => {
      const report = stdout.split("\n").findLast((line) => /^\{"(adapter|failure)":.*\}\s*$/.test(line));
      if (report && !error) return resolve(JSON.parse(report));
      const ending = error?.signal ?? `exit status ${error?.code ?? 0}`;
      resolve({ failure: error?.killed ? `it hung for ${TIMEOUT_SECONDS} s` : `it crashed (${ending})` });
    });
  }).catch((error) => ({ failure: `${messageOf(error)} (\`bun add webgpu\` installs it)` }));
}
