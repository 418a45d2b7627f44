// The fields of the three ways to mix, which the wrappers and the batch processors share.
import * as v from "valibot";
import { between, described, positive, text } from "../../../core/mod.ts";
import { LABEL_FIELDS } from "../labels.ts";
import type { Recipe } from "./blend.ts";

const alpha = (initial: number) =>
  described("A sample's own share is drawn from Beta(alpha, alpha).", v.optional(positive(), initial));

const COMMON = {
  p: described("The chance to mix.", v.optional(between(0, 1), 1)),
  input: described("The property to mix.", v.optional(text(), "x")),
  ...LABEL_FIELDS,
};

/** The validated fields that all ways have. */
export interface MixOptions {
  readonly p: number;
  readonly input: string;
  readonly property: string;
}

/** Blending. */
export const MIXUP = { alpha: alpha(0.8), ...COMMON };

/** Pasting a box. */
export const CUTMIX = { alpha: alpha(1), ...COMMON };

/** One or the other. */
export const MIX = {
  mixup_alpha: alpha(0.8),
  cutmix_alpha: alpha(1),
  cutmix_p: described("Cutmix's share of the mixes.", v.optional(between(0, 1), 0.5)),
  ...COMMON,
};

/** The recipe for `MIXUP` or `CUTMIX`. */
export function only(way: "mixup" | "cutmix", { p, alpha }: { p: number; alpha: number }): Recipe {
  return { p, cutmixShare: way === "cutmix" ? 1 : 0, mixupAlpha: alpha, cutmixAlpha: alpha };
}

/** The recipe for `MIX`. */
export function either(options: { p: number; mixup_alpha: number; cutmix_alpha: number; cutmix_p: number }): Recipe {
  const { p, cutmix_p: cutmixShare, mixup_alpha: mixupAlpha, cutmix_alpha: cutmixAlpha } = options;
  return { p, cutmixShare, mixupAlpha, cutmixAlpha };
}
