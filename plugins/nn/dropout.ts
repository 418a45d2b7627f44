import { isTraining, type Shape, ShapeError, type Tensor, uniform, where } from "../../core/mod.ts";

function drop(x: Tensor, rate: number, draws: Shape): Tensor {
  if (!(rate >= 0 && rate < 1)) throw new ShapeError(`the rate of dropping must lie in [0, 1), found ${rate}`);
  return rate > 0 && isTraining() ? x.mul(where(uniform(draws).less(rate), 0, 1 / (1 - rate))) : x;
}

/** In training, zeroes a share `rate` of the elements and scales up the rest. The first axis is the batch. */
export function dropout(x: Tensor, rate: number): Tensor {
  return drop(x, rate, x.shape);
}

/** Like `dropout`, but for whole samples: stochastic depth, when `x` is a residual branch. */
export function dropPath(x: Tensor, rate: number): Tensor {
  return drop(x, rate, x.shape.map((length, axis) => axis === 0 ? length : 1));
}
