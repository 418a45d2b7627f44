// TensorBoard's event files: protobuf `Event` messages in TFRecord frames.
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import type { Metrics } from "../../core/mod.ts";

const CRC32C = Uint32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0x82f63b78 ^ byte >>> 1 : byte >>> 1;
  return byte;
});

function maskedCrc(bytes: Uint8Array): number {
  const crc = ~bytes.reduce((sum, byte) => CRC32C[(sum ^ byte) & 0xff] ^ sum >>> 8, ~0);
  return ((crc >>> 15 | crc << 17) + 0xa282ead8) >>> 0;
}

function event(step: number, fill: (writer: BinaryWriter) => void): Uint8Array {
  const writer = new BinaryWriter().tag(1, WireType.Bit64).double(Date.now() / 1000);
  fill(writer.tag(2, WireType.Varint).int64(step));
  const message = writer.finish();
  const frame = new Uint8Array(message.length + 16);
  const view = new DataView(frame.buffer);
  view.setBigUint64(0, BigInt(message.length), true);
  view.setUint32(8, maskedCrc(frame.subarray(0, 8)), true);
  frame.set(message, 12);
  view.setUint32(12 + message.length, maskedCrc(message), true);
  return frame;
}

/** The event with which a file begins. */
export function versionEvent(): Uint8Array {
  return event(0, (writer) => writer.tag(3, WireType.LengthDelimited).string("brain.Event:2"));
}

/** Tells TensorBoard to forget what earlier files hold from `step` on, as a resumed run does that again. */
export function restartEvent(step: number): Uint8Array {
  const START = 1;
  return event(
    step,
    (writer) => writer.tag(7, WireType.LengthDelimited).fork().tag(1, WireType.Varint).int32(START).join(),
  );
}

/** The scalars of one step. */
export function scalarsEvent(step: number, metrics: Metrics): Uint8Array {
  return event(step, (writer) => {
    writer.tag(5, WireType.LengthDelimited).fork();
    for (const [key, value] of Object.entries(metrics)) {
      writer.tag(1, WireType.LengthDelimited).fork();
      writer.tag(1, WireType.LengthDelimited).string(key).tag(2, WireType.Bit32).float(Math.fround(value)).join();
    }
    writer.join();
  });
}
