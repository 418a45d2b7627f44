// The draws and the arithmetic of mixup and cutmix.
import { EddyError, formatShape, type Random, type Shape } from "../../../core/mod.ts";
import { UNLABELED } from "../labels.ts";

/** How often and how strongly to mix. */
export interface Recipe {
  readonly p: number;
  readonly cutmixShare: number;
  readonly mixupAlpha: number;
  readonly cutmixAlpha: number;
}

/** What is drawn for one mix. */
export interface Draw {
  /** The sample's own share, before a box is clipped. */
  readonly lambda: number;
  /** For cutmix: the box's centre, as shares of the height and the width. */
  readonly centre?: readonly [number, number];
}

/** A mix, or nothing for a sample that stays as it is. */
export function drawMix({ p, cutmixShare, mixupAlpha, cutmixAlpha }: Recipe, random: Random): Draw | undefined {
  if (random.uniform() >= p) return undefined;
  if (random.uniform() >= cutmixShare) return { lambda: beta(mixupAlpha, random) };
  return { lambda: beta(cutmixAlpha, random), centre: [random.uniform(), random.uniform()] };
}

/** Beta(alpha, alpha), from logarithms, because the gamma draws of a small alpha underflow. */
function beta(alpha: number, random: Random): number {
  return 1 / (1 + Math.exp(logGamma(alpha, random) - logGamma(alpha, random)));
}

/** The logarithm of a Gamma(alpha) draw, by Marsaglia and Tsang's method. */
function logGamma(alpha: number, random: Random): number {
  const logUniform = () => Math.log(1 - random.uniform());
  if (alpha < 1) return logGamma(alpha + 1, random) + logUniform() / alpha;
  const d = alpha - 1 / 3;
  while (true) {
    const x = random.normal(), cube = (1 + x / Math.sqrt(9 * d)) ** 3;
    if (cube > 0 && logUniform() < x * x / 2 + d * (1 - cube + Math.log(cube))) return Math.log(d * cube);
  }
}

function boxOf(lambda: number, centre: readonly number[], shape: Shape) {
  if (shape.length < 2) throw new EddyError(`cutmix needs [..., height, width], found ${formatShape(shape)}`);
  const [height, width] = shape.slice(-2);
  const [[top, bottom], [left, right]] = [height, width].map((side, axis) => {
    const middle = Math.floor(centre[axis] * side), half = Math.floor(Math.sqrt(1 - lambda) * side / 2);
    return [Math.max(0, middle - half), Math.min(side, middle + half)];
  });
  return { top, bottom, left, right, height, width };
}

/** The share of a sample of `shape` that remains its own. */
export function ownShare({ lambda, centre }: Draw, shape: Shape): number {
  if (!centre) return lambda;
  const { top, bottom, left, right, height, width } = boxOf(lambda, centre, shape);
  return 1 - (bottom - top) * (right - left) / (height * width);
}

function blendInto(own: Float32Array, other: Float32Array, share: number): void {
  for (let i = 0; i < own.length; i++) own[i] = share * own[i] + (1 - share) * other[i];
}

/** Mixes `other` into `own`, both of `shape`. */
export function mixValues(own: Float32Array, other: Float32Array, shape: Shape, { lambda, centre }: Draw): void {
  if (!centre) return blendInto(own, other, lambda);
  const { top, bottom, left, right, height, width } = boxOf(lambda, centre, shape);
  for (let plane = 0; plane < own.length; plane += height * width) {
    for (let row = plane + top * width; row < plane + bottom * width; row += width) {
      own.set(other.subarray(row + left, row + right), row + left);
    }
  }
}

/** Mixes the label vector `other` into `own`. What is partly unlabeled has no label. */
export function mixLabels(own: Float32Array, other: Float32Array, share: number): void {
  if (share === 1) return;
  if (own[0] === UNLABELED || other[0] === UNLABELED) own.fill(UNLABELED);
  else blendInto(own, other, share);
}
