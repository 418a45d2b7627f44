import * as v from "valibot";
import { define, described, type Entry, integer } from "../../core/mod.ts";

/** The kind `onnx.Cpu`. */
export const cpu: Entry<"backends"> = define(
  described(
    "Computes on the CPU through ONNX Runtime.",
    v.strictObject({
      threads: described(
        "How many threads compute; by default one for each core that the process has to itself. " +
          "Results repeat bit for bit only with the same number.",
        v.optional(integer()),
      ),
    }),
  ),
  async ({ threads }, { seat }) => (await import("./runtime/backend.ts")).openBackend(threads ?? seat.cores),
);
