// The page around a report's content. Users' text goes in only as JSON, which the script puts on the page as text.
import { createHash } from "node:crypto";
import type { Content } from "./content.ts";

/** How each report begins. */
export const OPENING = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="Eddy report`;

/** One file that needs no other, and is allowed to fetch nothing. */
export async function formatHtml(content: Content): Promise<string> {
  const { SCRIPT, STYLE } = await import("./page.gen.ts");
  const hash = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy = `default-src 'none'; img-src data:; script-src ${hash(SCRIPT)}; style-src ${hash(STYLE)}`;
  return `${OPENING} 1">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${content.title.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)} · Eddy</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<body>
<noscript>This report draws itself with JavaScript.</noscript>
<script type="application/json" id="content">${JSON.stringify(content).replaceAll("<", "\\u003c")}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}
