import { InputError, isComplex } from "@sem/core";
import { meanNonlinearity } from "@sem/direct/internal";
import { FORMULA, optional } from "../file/schema.js";
import type { Term } from "./term.js";

const KEYS = {
  nonlinearity: optional(FORMULA, "A further potential, a formula of density (|ψ|²), such as 5*density^2."),
} as const;

/** A local potential f(ρ) of the density. */
export const nonlinearityTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["nonlinearity"],
  part: "interaction",
  plan(file, { formulas }) {
    if (file.nonlinearity === undefined) return undefined;
    const nonlinearity = formulas.functionOf("nonlinearity", file.nonlinearity, ["density"]);
    if (isComplex(nonlinearity)) throw new InputError("nonlinearity", "is complex; give a real formula.");
    return { action: { nonlinearity }, energy: (state) => state.mean(meanNonlinearity(nonlinearity, state.density)) };
  },
};
