// WebGPU has no list of adapters. On Linux, Mesa's device-select layer can hide all but one from any Vulkan driver.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Log } from "../../../core/mod.ts";

// NVIDIA, AMD, Intel. Only the first that is present counts, which leaves out a processor's own graphics.
const VENDORS = ["0x10de", "0x1002", "0x8086"];
const DISPLAY_CLASS = "0x03";

/** The environment variables that leave only GPU number `device`, in the order of the PCI bus. */
export function variablesFor(device: number, log: Log, bus = "/sys/bus/pci/devices"): Record<string, string> {
  if (!existsSync(bus)) {
    if (device > 0) log.warn("On this system WebGPU offers no choice of GPU, so the default one is used.");
    return {};
  }
  const read = (address: string, fact: string) => readFileSync(join(bus, address, fact), "utf8").trim();
  const all = readdirSync(bus).sort().filter((address) => read(address, "class").startsWith(DISPLAY_CLASS));
  const gpus = VENDORS.map((vendor) => all.filter((address) => read(address, "vendor") === vendor))
    .find(({ length }) => length > 0);
  if (!gpus) return {};
  const chosen = device % gpus.length;
  if (chosen !== device) log.warn(`This machine has no GPU ${device}, so GPU ${chosen} is used in its place.`);
  return { DRI_PRIME: `pci-${gpus[chosen].replace(/[:.]/g, "_")}`, MESA_VK_DEVICE_SELECT_FORCE_DEFAULT_DEVICE: "1" };
}
