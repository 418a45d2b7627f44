// How a new project depends on the Eddy that is running: from JSR, a URL, a checkout or node_modules.
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { readText } from "../core/mod.ts";
import { EXPORTS, NAME, VERSION } from "../core/package.gen.ts";
import { SCHEMA_FILE } from "./project_files.ts";

/** The manifests of a project, and the commands that work in it. */
export interface ProjectSetup {
  readonly files: Readonly<Record<string, string>>;
  readonly commands: { readonly deno?: readonly string[]; readonly bun?: readonly string[] };
}

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

function commandsOf(eddy: string, test: string): string[] {
  return [
    `${eddy} train --hp train.yaml`,
    test,
    `${eddy} kinds project  # the fields of your kinds`,
    `${eddy} kinds --schema ${SCHEMA_FILE}  # after changing them`,
  ];
}

const DENO = commandsOf("deno task eddy", "deno task test");
const BUN = commandsOf("bun eddy.ts", "bun test");

const BUN_COMPILER_OPTIONS = {
  strict: true,
  target: "esnext",
  module: "preserve",
  allowImportingTsExtensions: true,
  noEmit: true,
  skipLibCheck: true,
};

function denoJson(imports: Record<string, string>): string {
  return json({
    imports,
    tasks: { eddy: "deno run -A eddy.ts", test: "deno test -A --no-check tests" },
    // Their binaries are in the packages. Saying so spares a warning.
    allowScripts: { deny: ["npm:koffi", "npm:onnxruntime-node", "npm:webgpu"] },
    compilerOptions: { strict: true },
    exclude: ["outputs", SCHEMA_FILE],
    fmt: { lineWidth: 120 },
  });
}

function byExport<Target>(root: URL, targetOf: (module: URL) => Target): Record<string, Target> {
  return Object.fromEntries(
    Object.entries(EXPORTS).map(([path, file]) => [NAME + path.slice(1), targetOf(new URL(file, root))]),
  );
}

async function dependenciesIn(folder: string): Promise<Record<string, string>> {
  const file = join(folder, "package.json");
  return (existsSync(file) ? JSON.parse(await readText(file)).dependencies : undefined) ?? {};
}

async function fromCheckout(root: URL): Promise<ProjectSetup> {
  // Deno reads only the project's own manifest, so that has to name what Eddy imports.
  const packages = Object.entries(await dependenciesIn(fileURLToPath(root)))
    .map(([name, range]) => [name, `npm:${name}@${range}`]);
  const paths = byExport(root, (module) => [fileURLToPath(module)]);
  return {
    files: {
      "deno.json": denoJson({ ...byExport(root, String), ...Object.fromEntries(packages) }),
      "tsconfig.json": json({ compilerOptions: { ...BUN_COMPILER_OPTIONS, paths } }),
    },
    commands: { deno: DENO, bun: BUN },
  };
}

/** The source that the project around `installed` got it from, or else that very copy. */
async function fromNodeModules(installed: string): Promise<ProjectSetup> {
  const host = dirname(dirname(dirname(installed)));
  const written = (await dependenciesIn(host))[NAME] ?? `file:${installed}`;
  const source = /^(file:|\.)/.test(written) ? `file:${resolve(host, written.replace(/^file:/, ""))}` : written;
  return {
    files: {
      "package.json": json({ private: true, type: "module", dependencies: { [NAME]: source } }),
      "tsconfig.json": json({ compilerOptions: BUN_COMPILER_OPTIONS }),
      ...source.startsWith("npm:@jsr/") && { ".npmrc": "@jsr:registry=https://npm.jsr.io\n" },
    },
    commands: { bun: ["bun install", ...BUN] },
  };
}

/** The setup for the copy of Eddy that this module belongs to. */
export function projectSetup(): ProjectSetup | Promise<ProjectSetup> {
  const root = new URL("..", import.meta.url);
  if (root.href === new URL(`/${NAME}/${VERSION}/`, process.env.JSR_URL || "https://jsr.io").href) {
    return {
      files: { "deno.json": denoJson({ [NAME]: `jsr:${NAME}@${VERSION}` }) },
      commands: { deno: DENO, bun: [`bunx jsr add ${NAME}@${VERSION}`, ...BUN] },
    };
  }
  if (root.protocol !== "file:") {
    return { files: { "deno.json": denoJson(byExport(root, String)) }, commands: { deno: DENO } };
  }
  return root.pathname.includes("/node_modules/") ? fromNodeModules(resolve(fileURLToPath(root))) : fromCheckout(root);
}
