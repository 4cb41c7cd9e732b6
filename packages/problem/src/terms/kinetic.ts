import { InputError } from "@sem/core";
import * as z from "zod/mini";
import type { Setting } from "../domain/setting.js";
import { optional, REAL, type Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import type { Term } from "./term.js";

const KEYS = {
  kinetic: optional(
    z.union([REAL, z.array(REAL)], "a number, or a list with one for each axis"),
    "The factor κ of −∂²/∂x²: one number, or one for each axis. The default is 1.",
  ),
} as const;

/** −Σₖ κₖ ∂ₖ². */
export const kineticTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: [],
  part: "kinetic",
  plan: ({ kinetic = 1 }, { formulas, particles }) => ({
    action: { kinetic: planFactors(kinetic, formulas, particles) },
    energy: (state) => state.kinetic(),
  }),
};

/** With particles, a list may be that of one particle, and each factor is divided by the mass. */
function planFactors(
  kinetic: Written | Written[],
  formulas: Formulas,
  particles: Setting["particles"],
): number | number[] {
  const { length } = formulas.coordinates;
  const own = particles?.coordinates[0].length;
  if (Array.isArray(kinetic) && kinetic.length !== length && kinetic.length !== own) {
    const names = formulas.coordinates.join(", ");
    throw new InputError("kinetic", `is a list of ${kinetic.length}; give one number, or one per axis: [${names}].`);
  }
  const factors = Array.isArray(kinetic)
    ? kinetic.map((value, k) => formulas.positive(`kinetic.${k}`, value))
    : formulas.positive("kinetic", kinetic);
  const list = [factors].flat();
  return particles?.kinetic.map((inverseMass, k) => inverseMass * list[k % list.length]) ?? factors;
}
