import type { Context, DatasetOptions } from "../../core/mod.ts";

/** Whether a wrapper or the pipeline of the dataset runs transforms on `x`. Warns if normalizers would get in before them. */
export async function isTransformed(
  { wrappers, pipeline, normalizers }: DatasetOptions,
  context: Context,
): Promise<boolean> {
  const transformed = [...wrappers, ...pipeline ? [pipeline] : []].some(({ options }) => {
    const { transform, configs, property = "x" } = options as Record<string, unknown>;
    return property === "x" && (transform ?? configs) !== undefined;
  });
  if (transformed && Object.hasOwn(normalizers, "x")) {
    const message = `${[...context.path, "normalizers.x"].join(".")} runs before the transforms, which therefore ` +
      "get whole, normalized images. End the transforms with transforms.Normalize instead.";
    await context.once(message, () => context.log.warn(message));
  }
  return transformed;
}
