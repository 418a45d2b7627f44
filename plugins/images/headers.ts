// What the first bytes of an image file tell.

function holds(bytes: Uint8Array, at: number, text: string): boolean {
  for (let i = 0; i < text.length; i++) if (bytes[at + i] !== text.charCodeAt(i)) return false;
  return true;
}

/** The format by the content, since extensions lie. */
export function formatOf(bytes: Uint8Array): "jpeg" | "png" | "webp" | undefined {
  if (holds(bytes, 0, "\xff\xd8\xff")) return "jpeg";
  if (holds(bytes, 0, "\x89PNG")) return "png";
  return holds(bytes, 0, "RIFF") && holds(bytes, 8, "WEBP") ? "webp" : undefined;
}

const MARKERS = { baseline: 0xc0, progressive: 0xc2, scan: 0xda, app1: 0xe1 } as const;

/**
 * The size of an ordinary JPEG without EXIF data, which could turn it. Asking libvips would add a tenth to the time
 * that a photo of ImageNet's size takes, so it is asked only about other files.
 */
export function plainJpegSize(bytes: Uint8Array): { height: number; width: number } | undefined {
  if (formatOf(bytes) !== "jpeg") return undefined;
  const word = (at: number) => bytes[at] << 8 | bytes[at + 1];
  let height = 0, width = 0;
  for (let at = 2; bytes[at] === 0xff; at += 2 + word(at + 2)) {
    const marker = bytes[at + 1];
    if (marker === 0xff || (marker === MARKERS.app1 && holds(bytes, at + 4, "Exif"))) break;
    if (marker === MARKERS.scan) return height > 0 && width > 0 ? { height, width } : undefined;
    if (marker >= MARKERS.baseline && marker <= MARKERS.progressive) [height, width] = [word(at + 5), word(at + 7)];
  }
  return undefined;
}
