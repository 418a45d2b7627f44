// The pipeline's sample processors, without those that only serve training.
import { isNdArray, type Log, type NdArray, Random, type Sample } from "../../core/mod.ts";
import type { InputLayout } from "../aero/mod.ts";
import { propertiesFor, undoAll } from "../pipeline/mod.ts";
import { type Properties, variableProperties } from "./batch.ts";

/** The step between the normalizers and the batch. */
export interface Processors {
  /** The properties that a mesh has to give. */
  readonly needed: readonly string[];
  /** Those that are used if it gives them, and that a processor may make otherwise. */
  readonly optional: readonly string[];
  apply(sample: Properties): Promise<Properties>;
  /** Gives a predicted field the name and the values that it had before the processors. */
  undo(field: string, values: NdArray<Float32Array>): [string, NdArray<Float32Array>];
}

/** `random`, which calls `onDraw` when it or a fork of it is drawn from. */
function watched(random: Random, onDraw: () => void): Random {
  return new Proxy(random, {
    get(_, key) {
      if (key === "fork") return (...parts: (number | string)[]) => watched(random.fork(...parts), onDraw);
      onDraw();
      return Reflect.get(random, key)?.bind(random);
    },
  });
}

/** What shows that a processor serves training alone, if anything. */
function faultOf(before: Sample, after: Sample, drew: boolean, readsIndex: boolean): string | undefined {
  if (drew || readsIndex) return "draws random numbers";
  const rowsOf = (values: unknown) => isNdArray(values) ? values.shape[0] : undefined;
  const drops = Object.keys(before).some((name) => name in after && rowsOf(after[name]) !== rowsOf(before[name]));
  return drops ? "drops points" : undefined;
}

/** Builds the processors of a layout. */
export async function openProcessors(layout: InputLayout, log: Log): Promise<Processors> {
  const all = await Promise.all(layout.processors.map((processor) => processor.create()));
  const { properties, optionalProperties } = propertiesFor(all, { reads: Object.keys(variableProperties(layout)) });
  const read = [...new Set([...properties, ...layout.extraProperties])];
  const given = read.filter((name) => name !== "index" && !Object.hasOwn(layout.fields, name));
  const isOptional = (name: string) => optionalProperties.includes(name) && !layout.extraProperties.includes(name);

  /** A new mesh has no targets, so processors get zeros for them. */
  function blankTargets(sample: Properties): Properties {
    return Object.fromEntries(
      Object.entries(layout.fields).map(([field, width]) => {
        const rows = sample[field.replace(/_.*/, "_position")]?.shape[0] ?? 0;
        return [field, { data: new Float32Array(rows * width), shape: [rows, width] }];
      }),
    );
  }

  return {
    needed: given.filter((name) => !isOptional(name)),
    optional: given.filter(isOptional),
    undo: undoAll(all),
    async apply(normalized) {
      if (all.length === 0) return normalized;
      let sample: Sample = { ...blankTargets(normalized), ...normalized, index: 0 };
      for (const [at, process] of all.entries()) {
        let drew = false;
        const result = await process(sample, watched(Random.of("processor"), () => drew = true));
        // One with a seed of its own draws by the sample's index.
        const fault = faultOf(sample, result, drew, propertiesFor([process], {}).properties.includes("index"));
        if (fault) log.warn(`${layout.processors[at].kind} ${fault}, so it is left out as a part of training.`);
        else sample = result;
      }
      return sample as Properties;
    },
  };
}
