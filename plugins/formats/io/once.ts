/** Remembers an import: repeating it for a loaded module still costs a good part of what reading a small file does. */
export function once<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let module: Promise<Module> | undefined;
  return () => module ??= load();
}
