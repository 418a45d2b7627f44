// The package on a loopback server, as JSR holds it: its modules with bare specifiers turned into `npm:` ones, and no
// deno.json or package.json.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./cli.ts";

const read = (file) => readFileSync(join(ROOT, file), "utf8");

function publishedModules() {
  const { dependencies } = JSON.parse(read("package.json"));
  const rewrite = (whole, start, name, rest) =>
    Object.hasOwn(dependencies, name) ? `${start}"npm:${name}@${dependencies[name]}${rest}"` : whole;
  const files = JSON.parse(read("deno.json")).publish.include.flatMap((entry) =>
    /\.|LICENSE/.test(entry)
      ? [entry]
      : readdirSync(join(ROOT, entry), { recursive: true }).map((file) => `${entry}/${file.replaceAll("\\", "/")}`)
  );
  return new Map(
    files.filter((file) => file.endsWith(".ts")).map((file) => [
      `/${file}`,
      read(file).replace(/(\bfrom |\bimport |\bimport\()"((?:@[\w-]+\/)?[\w-]+)([^"]*)"/g, rewrite),
    ]),
  );
}

/** Serves the package. `origin` is for `JSR_URL`, and `base` is the URL of its root folder. */
export function serveAsJsr() {
  const { name, version, exports } = JSON.parse(read("deno.json"));
  const modules = publishedModules();
  const manifest = Object.fromEntries([...modules].map(([path, text]) => [
    path,
    { size: Buffer.byteLength(text), checksum: `sha256-${createHash("sha256").update(text).digest("hex")}` },
  ]));
  const bodies = new Map([
    [`/${name}/meta.json`, JSON.stringify({ versions: { [version]: {} } })],
    [`/${name}/${version}_meta.json`, JSON.stringify({ exports, manifest })],
    ...[...modules].map(([path, text]) => [`/${name}/${version}${path}`, text]),
  ]);
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch({ url }) {
      const body = bodies.get(new URL(url).pathname);
      const headers = { "content-type": url.endsWith(".ts") ? "text/typescript" : "application/json" };
      return new Response(body, { status: body === undefined ? 404 : 200, headers });
    },
  });
  const origin = `http://127.0.0.1:${server.port}`;
  return { origin, base: `${origin}/${name}/${version}`, version, stop: () => server.stop(true) };
}
