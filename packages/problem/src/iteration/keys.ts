import { InputError, requireInteger, type SolverOptions } from "@sem/core";
import { optional, REAL, type ValuesOf, WHOLE } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";

/** The keys that end an iteration. */
export const ITERATION_KEYS = {
  tolerance: optional(REAL, "The relative residual to reach. The default suits the precision and the grid."),
  maxIterations: optional(WHOLE, "The most iterations to take before giving up."),
} as const;

/** The solver's options that these keys give. */
export function planIteration(file: ValuesOf<typeof ITERATION_KEYS>, formulas: Formulas): SolverOptions {
  const tolerance = file.tolerance === undefined ? undefined : formulas.positive("tolerance", file.tolerance);
  if (tolerance !== undefined && tolerance >= 1) {
    throw new InputError("tolerance", `is ${tolerance}, which any guess meets; use a number below 1, such as 1e-8.`);
  }
  if (file.maxIterations === undefined) return { tolerance };
  const maxIterations = formulas.whole("maxIterations", file.maxIterations);
  requireInteger("maxIterations", maxIterations, 1);
  return { tolerance, maxIterations };
}
