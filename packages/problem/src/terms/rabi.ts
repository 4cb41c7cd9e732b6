import { InputError } from "@sem/core";
import { componentMatrix } from "@sem/gpe";
import type { Setting } from "../domain/setting.js";
import { optional, type Written } from "../file/schema.js";
import { componentCount, NUMBER_OR_MATRIX, planMatrix } from "./matrix.js";
import type { ScaledOperator, Term } from "./term.js";

const KEYS = {
  rabi: optional(
    NUMBER_OR_MATRIX,
    "The Rabi frequency of two components, which adds half of it times σₓ; or a symmetric matrix to add as it stands.",
  ),
} as const;

/** A real symmetric matrix over the components. */
export const rabiTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["rabi"],
  part: "coupling",
  noun: "a Rabi coupling",
  plan({ rabi = 0 }, setting) {
    // A formula that comes to 0 still frees the populations, so that a sweep may pass through 0.
    if (rabi === 0) return undefined;
    const coupling = Array.isArray(rabi) ? planMatrix("rabi", rabi, setting) : planFrequency(rabi, setting);
    return { action: { coupling }, mixesComponents: true, energy: (state) => state.expectation(coupling) };
  },
};

function planFrequency(frequency: Written, setting: Setting): ScaledOperator[] {
  const factor = setting.formulas.coefficient("rabi", frequency);
  if (factor === 0) return [];
  if (componentCount("rabi", setting) !== 2) {
    throw new InputError("rabi", "is a number, which couples two components; give a matrix with a row for each.");
  }
  const halfSigmaX = [0, 1].map((i) => [i / 2, (1 - i) / 2]);
  return [{ factor, arrays: 0, build: (grid) => componentMatrix(grid, halfSigmaX) }];
}
