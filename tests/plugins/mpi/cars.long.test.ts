import { test } from "bun:test";
import { expectSameOnCars } from "./cars.ts";

test("on WebGPU, 2 ranks give the losses and metrics of 1 on the cars", () => expectSameOnCars("gpu"));
