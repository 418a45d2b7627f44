// Makes a project that uses Eddy.
import { lstatSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { ConfigError, fileError } from "../core/mod.ts";
import { listKinds, writeSchema } from "./kinds.ts";
import { GITIGNORE, PROJECT_FILES, readme, SCHEMA_FILE } from "./project_files.ts";
import { type ProjectSetup, projectSetup } from "./project_setup.ts";

/** Also a link that leads nowhere. */
function exists(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}

/** Writes a project into `folder`, which may hold other files. Gives the commands that work there. */
export async function initProject(folder: string): Promise<ProjectSetup["commands"]> {
  const { files: manifests, commands } = await projectSetup();
  const needed = { ...PROJECT_FILES, ...manifests };
  const taken = [...Object.keys(needed), SCHEMA_FILE].filter((name) => exists(join(folder, name)));
  if (taken.length > 0) {
    throw new ConfigError(`${folder} already has ${taken.join(", ")}. Nothing was written. Name a new folder.`);
  }
  // A fresh clone of a repository often has these two, and the project works with any.
  const extras = Object.entries({ "README.md": readme(Object.values(commands)), ".gitignore": GITIGNORE })
    .filter(([name]) => !exists(join(folder, name)));
  const files = [...Object.entries(needed), ...extras].map(([name, text]) => [join(folder, name), text]);
  for (const parent of new Set([folder, ...files.map(([file]) => dirname(file))])) {
    await mkdir(parent, { recursive: true }).catch((error) => {
      throw fileError("make this folder", parent, error);
    });
  }
  for (const [file, text] of files) {
    await writeFile(file, text, { flag: "wx" }).catch((error) => {
      throw fileError("write", file, error);
    });
  }
  await writeSchema(join(folder, SCHEMA_FILE), await listKinds(resolve(folder)));
  return commands;
}
