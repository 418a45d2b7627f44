import { expect, test } from "bun:test";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { openZip } from "../../../plugins/formats/mod.ts";
import { expectRefusal, file, fixture, FIXTURES } from "./support.ts";

async function unpack(path, read = async (entry) => Buffer.concat(await Array.fromAsync(entry.stream()))) {
  const { entries, close } = await openZip(path);
  try {
    return await Promise.all(entries.map(async (entry) => [entry.name, entry.size, [...await read(entry)]]));
  } finally {
    close();
  }
}

/** A copy of an archive with a 32-bit field of its first directory entry changed. */
function withField(name, at, change) {
  const bytes = fixture(name);
  const field = bytes.indexOf("PK\x01\x02") + at;
  bytes.writeUint32LE(change(bytes.readUint32LE(field)) >>> 0, field);
  return file(name, bytes);
}

test("stored and deflated entries give the same bytes, streamed or whole, all at once", async () => {
  const entries = await unpack(join(FIXTURES, "deflated.npz"));
  expect(entries).toContainEqual(["fortran.npy", 176, [...fixture("fortran_v1.npy")]]);
  expect(await unpack(join(FIXTURES, "stored.npz"))).toEqual(entries);
  expect(await unpack(join(FIXTURES, "deflated.npz"), (entry) => entry.bytes())).toEqual(entries);
});

test.each([
  ["stored.npz", 16, (crc) => crc ^ 1, "CRC"],
  ["deflated.npz", 16, (crc) => crc ^ 1, "CRC"],
  ["deflated.npz", 24, (size) => size - 1, "found more"],
  ["deflated.npz", 24, (size) => size + 1, "expected 145 bytes"],
  ["deflated.npz", 24, () => 2 ** 31, "cannot unpack to 2147483648"],
  ["deflated.npz", 20, (packedSize) => packedSize - 9, "damaged"],
  ["stored.npz", 20, (packedSize) => packedSize + 100, "overlaps"],
  ["stored.npz", 8, (flags) => flags | 1, "encrypted"],
])("%s with a changed field at %d is refused (%#)", async (name, at, change, words) => {
  await expectRefusal(unpack, withField(name, at, change), words);
  await expectRefusal((path) => unpack(path, (entry) => entry.bytes()), withField(name, at, change), words);
});

test("an entry cannot be read once its archive is closed", async () => {
  const { entries, close } = await openZip(join(FIXTURES, "stored.npz"));
  close();
  await expect(entries[0].bytes()).rejects.toThrow("closed");
});
