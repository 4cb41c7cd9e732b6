import { fourier, fourierSize } from "@sem/fourier";
import * as z from "zod/mini";
import { REAL, required, WHOLE } from "../file/schema.js";
import { type Basis, under } from "./plan.js";

const KEYS = {
  range: required(z.tuple([REAL, REAL], "the two ends, such as [-8, 8]"), "The two ends of one period."),
  points: required(WHOLE, "The number of equally spaced nodes."),
} as const;

/** Trigonometric polynomials on one period. */
export const fourierBasis: Basis<typeof KEYS> = {
  keys: KEYS,
  plan(path, axis, formulas) {
    const [left, right] = axis.range.map((end, k) => formulas.real(`${path}.range.${k}`, end));
    const options = { range: [left, right] as const, points: formulas.whole(`${path}.points`, axis.points) };
    const size = under(path, () => fourierSize(options));
    return { size, range: options.range, periodic: true, build: () => fourier(options) };
  },
};
