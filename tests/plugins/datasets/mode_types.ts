// Only compiled, never run.
import { type NdArray, ndarray } from "../../../core/mod.ts";
import { concatenate, fromArrays, type Reader, records, subset, withMode } from "../../../plugins/datasets/mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 0) extends (<T>() => T extends B ? 1 : 0) ? true : false;
declare function gives<Expected>(): <Item>(reader: Reader<Item>) => Same<Item, Expected>;

const memory = fromArrays({ x: ndarray(new Float32Array(2), [1, 2]), class: [3], name: ["a"] });
const own = { length: 1, getters: { flag: () => Promise.resolve(true), size: () => 1 } };

export const checks: true[] = [
  gives<[NdArray<Float32Array<ArrayBuffer>>, number]>()(withMode(memory, "x class")),
  gives<string>()(withMode(concatenate([subset(memory, [0]), memory]), "name")),
  gives<[number, unknown, boolean]>()(withMode(own, "index ctx.crop flag")),
  gives<[number, Record<string, unknown>]>()(withMode(own, "size", { returnCtx: true })),
];
export const record: Promise<{ flag: boolean; size: number; index: number }> = records(own).get(0);
