import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The data in a report, given its file or its run's folder. */
export function contentOf(path) {
  const html = readFileSync(path.endsWith(".html") ? path : join(path, "report.html"), "utf8");
  return JSON.parse(/<script type="application\/json" id="content">(.*?)<\/script>/s.exec(html)[1]);
}

export const floatsOf = (base64) => [...new Float32Array(new Uint8Array(Buffer.from(base64, "base64")).buffer)];

/** Text that would be markup, or end the script around it, if it were not kept as text. */
export const MARKUP = `</script></title><!--<img src=x onerror="document.title=1"> &amp; $& \u2028`;
