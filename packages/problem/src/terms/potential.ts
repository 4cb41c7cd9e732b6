import { type Expression, InputError, leavesOf } from "@sem/core";
import { FORMULA, optional, type Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import type { Term } from "./term.js";

const KEYS = {
  potential: optional(FORMULA, "The potential V, a formula of the coordinates. The default is 0."),
  separable: optional(
    FORMULA,
    "The part of the potential to diagonalize, a sum of terms in one coordinate each. By default it is chosen.",
  ),
} as const;

/** V, a function of the coordinates. Its imaginary part absorbs, and has no energy. */
export const potentialTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["potential"],
  part: "potential",
  plan({ potential: written = 0, separable }, { formulas, particles }, { complexPotential }) {
    const real = (key: string, value: Written): Expression =>
      formulas.realExpression(key, value, "this task needs a real one.");
    const potential = complexPotential ? formulas.expression("potential", written) : real("potential", written);
    const separablePart = separable === undefined ? undefined : real("separable", separable);
    if (potential === 0 && separablePart === undefined) return undefined;
    if (particles) {
      requireCoordinates("potential", potential, formulas);
      requireCoordinates("separable", separablePart ?? 0, formulas);
    }
    return { action: { potential, separablePart }, energy: (state) => state.mean(potential) };
  },
};

/** A constant that is meant for the traps or the pair potential could bring their coordinates in. */
function requireCoordinates(key: string, expression: Expression, { coordinates }: Formulas): void {
  for (const leaf of leavesOf(expression)) {
    if (leaf.kind !== "coordinate" || coordinates.includes(leaf.name)) continue;
    throw new InputError(
      key,
      `uses ${leaf.name}, which only particles may use; write it in ${coordinates.join(", ")}.`,
    );
  }
}
