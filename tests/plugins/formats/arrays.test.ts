import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as fc from "fast-check";
import { ndarray, sizeOf } from "../../../core/mod.ts";
import * as formats from "../../../plugins/formats/mod.ts";
import { encodeZip } from "../../../plugins/formats/zip/encode.ts";
import { scratch } from "../../support/scratch.ts";
import { edited, expectRefusal, file, FIXTURES, mapValues, plain } from "./support.ts";

const { asFloat32, asInt32, encodeSafetensors, readArrays, readSafetensors, readTorch } = formats;

test("asFloat32 converts every type and copies no float32", () => {
  const data = Float32Array.of(1);
  expect(asFloat32({ dtype: "float16", shape: [1], data }).data).toBe(data);
  expect(asFloat32({ dtype: "int64", shape: [1], data: BigInt64Array.of(-3n) }).data).toEqual(Float32Array.of(-3));
  expect(asFloat32({ dtype: "float64", shape: [1], data: Float64Array.of(0.1) }).data).toEqual(Float32Array.of(0.1));
});

test("asInt32 refuses values that it would change", () => {
  const convert = (data) => asInt32({ dtype: "int64", shape: [1], data }).data;
  expect(convert(BigInt64Array.of(-(2n ** 31n)))).toEqual(Int32Array.of(-(2 ** 31)));
  for (
    const data of [BigInt64Array.of(2n ** 32n), Uint32Array.of(2 ** 31), Float32Array.of(0.5), Float64Array.of(NaN)]
  ) {
    expect(() => convert(data)).toThrow("not a 32-bit integer");
  }
});

test("arrays come back from each writer as they went in", async () => {
  const array = fc.tuple(fc.array(fc.nat(4), { maxLength: 3 }), fc.constantFrom(Float32Array, Int32Array, Uint8Array))
    .map(([shape, Type]) => ndarray(Type.from({ length: sizeOf(shape) }, (_, i) => i * 1.5 - 4), shape));
  const names = fc.oneof(fc.string({ unit: "grapheme" }), fc.constant("__proto__"));
  const folder = scratch();
  const property = fc.asyncProperty(fc.dictionary(names, array, { maxKeys: 4 }), array, async (arrays, lone) => {
    await formats.writeNpz(join(folder, "a.npz"), arrays);
    await formats.writeTorchTensor(join(folder, "a.pt"), lone);
    for (const path of [join(folder, "a.npz"), file("a.safetensors", Buffer.concat(encodeSafetensors(arrays)))]) {
      const found = mapValues(await readArrays(path), ({ data, shape }) => ({ data, shape }));
      expect(new Map(Object.entries(found))).toEqual(new Map(Object.entries(arrays)));
    }
    expect(await readTorch(join(folder, "a.pt"))).toEqual({
      ...lone,
      dtype: "float32",
      data: new Float32Array(lone.data),
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test("encodeSafetensors pads its header, aligns and shares the data, and ignores the order of keys", async () => {
  const [a, b] = [ndarray(Uint8Array.of(1, 2, 3)), ndarray(Float32Array.of(9, 4, 5).subarray(1))];
  const pieces = encodeSafetensors({ a, b }, { x: "1", y: "é" });
  expect(pieces[0].length % 8).toBe(0);
  expect(pieces[1].buffer).toBe(b.data.buffer);
  expect(pieces).toEqual(encodeSafetensors({ b, a }, { y: "é", x: "1" }));
  const { tensors, metadata } = await readSafetensors(file("a.safetensors", Buffer.concat(pieces)));
  expect([[...tensors.b.data], metadata]).toEqual([[4, 5], { x: "1", y: "é" }]);
});

test("safetensors may be unaligned, but not out of range, overlapping or of the wrong size", async () => {
  const withPlace = (...place) => {
    const header = JSON.stringify({
      a: { dtype: "U8", shape: [1], data_offsets: [0, 1] },
      b: { dtype: "F32", shape: [1], data_offsets: place },
    });
    const pieces = [BigUint64Array.of(BigInt(header.length)).buffer, header, [7], Float32Array.of(1.5).buffer];
    return file("a.safetensors", Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
  };
  expect((await readSafetensors(withPlace(1, 5))).tensors.b.data).toEqual(Float32Array.of(1.5));
  await expectRefusal(readSafetensors, withPlace(2, 6), "expected 4 bytes");
  await expectRefusal(readSafetensors, withPlace(0, 4), "overlap");
  await expectRefusal(readSafetensors, withPlace(1, 3), "found 2");
});

test("an NPY header is checked before memory is taken", async () => {
  await expectRefusal(
    formats.readNpy,
    edited("fortran_v1.npy", "(2, 3, 2), }   ", "(99999,99999), }"),
    "expected 39999200004 bytes",
  );
  await expectRefusal(formats.readNpy, edited("fortran_v1.npy", "<f4", "<c8"), "complex numbers");
});

test("readArrays reads only the arrays asked for, and lists those present for a missing one", async () => {
  const path = join(FIXTURES, "stored.npz");
  expect(Object.keys(await readArrays(path, ["scalar"]))).toEqual(["scalar"]);
  await expectRefusal(() => readArrays(path, ["pressure"]), path, '"bool", "float16"');
  await expectRefusal(() => readArrays(path, ["note"]), path, "found text");
});

test("readTorch gives plain containers and only names other objects", async () => {
  const { list, config, kind, groups } = await readTorch(join(FIXTURES, "checkpoint_2.pt"));
  expect(list.slice(1)).toEqual([2n ** 70n, -1, 0.5, null, true, 1.5]);
  expect([config, kind]).toEqual([{ $python: "argparse.Namespace" }, { $python: "argparse.Namespace" }]);
  expect(groups).toEqual({ 0: [[3, 4], ["é"]] });
});

test("a training checkpoint holds the same weights as its safetensors twin", async () => {
  const folder = fileURLToPath(new URL("../../oracle/models/upt/", import.meta.url));
  const checkpoint = await readTorch(join(folder, "upt_cp=E10_U7890_S7890_model.th"));
  const { tensors } = await readSafetensors(join(folder, "weights.safetensors"));
  expect(mapValues(checkpoint.state_dict, plain)).toEqual(mapValues(tensors, plain));
  expect(checkpoint.training_iteration).toEqual({ epoch: 10, update: 7890, sample: 7890 });
});

function pickled(operations) {
  return file("a.pt", Buffer.concat(encodeZip([["a/data.pkl", [Buffer.from(`\x80\x02${operations}.`, "latin1")]]])));
}

test("a pickle that asks for a command runs nothing", async () => {
  const marker = join(scratch(), "ran");
  const command = `touch "${marker}"`;
  const call = `cos\nsystem\n\x8c${String.fromCharCode(command.length)}${command}\x85R`;
  await expectRefusal(readTorch, pickled(call), '"os.system"');
  await expectRefusal(readArrays, pickled(`${call}\x85`), '"os.system"');
  expect(existsSync(marker)).toBe(false);
});

test("a pickle that holds itself or doubles at each level is refused", async () => {
  await expectRefusal(readTorch, pickled("]q\0h\0a"), "hold themselves");
  await expectRefusal(readTorch, pickled(`N${"q\0h\0\x86".repeat(60)}`), "expands");
});
