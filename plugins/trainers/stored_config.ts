import type { ConfigMap, Setup } from "../../core/mod.ts";
import type { Loader } from "../loader/mod.ts";

/** The config as it was written, with the figures that its normalizers computed filled in. */
export function storedConfig({ written }: Setup, { sources }: Loader): ConfigMap {
  const datasets = Object.entries(written.datasets as Record<string, ConfigMap>).map(([key, dataset]) => {
    const field = dataset.dataset_normalizers ? "dataset_normalizers" : "normalizers";
    if (!dataset[field]) return [key, dataset];
    const chains = Object.entries(dataset[field]).map(([property, chain]) => {
      const filled = sources[key]?.normalizers[property];
      return [property, !filled ? chain : Array.isArray(chain) ? filled : filled[0]];
    });
    return [key, { ...dataset, [field]: Object.fromEntries(chains) }];
  });
  return { ...written, datasets: Object.fromEntries(datasets) };
}
