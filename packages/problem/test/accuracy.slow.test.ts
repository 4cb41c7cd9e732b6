import { test } from "vitest";
import { expectAccurate, levels, open } from "./accuracy-support.js";

const pair = { axes: { x1: open(6), x2: open(6) }, accuracy: 1e-4 };

test.each([
  ["a deeper well far from the first", levels({ x: open(12) }, "min(x^2, 49) - 200/cosh(10*(x - 9.7))^2"), [-51]],
  [
    "particles",
    levels({ x: open(6) }, 0, { particles: { count: 2, trap: "x^2", pair: "1.5*r^2" }, accuracy: 1e-4 }),
    [3],
  ],
  [
    "fermions",
    levels({}, "x1^2 + x2^2 + 1.5*(x1 - x2)^2", {
      ...pair,
      exchange: { particles: [["x1"], ["x2"]], symmetry: "antisymmetric" },
    }),
    [7],
  ],
])("the estimate bounds the error: %s", (_, file, exact) => expectAccurate(file, exact));
