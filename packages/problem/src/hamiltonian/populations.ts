import { InputError } from "@sem/core";
import * as z from "zod/mini";
import { hasComponents, type Setting } from "../domain/setting.js";
import { optional, REAL, type ValuesOf } from "../file/schema.js";
import { componentCount } from "../terms/matrix.js";
import type { HamiltonianPlan } from "./plan.js";

/** The key that fixes the norms of the components of a ground state. */
export const POPULATION_KEYS = {
  populations: optional(
    z.array(REAL, "one number for each component, such as [0.5, 0.5]"),
    "∫ |ψⱼ|² of each component of the ground state. The default is equal shares of 1. With rabi only the whole has a norm, of 1.",
  ),
} as const;

/** The populations of a ground state. There are none without components, or if a term mixes them. */
export function planPopulations(
  { populations }: ValuesOf<typeof POPULATION_KEYS>,
  { terms }: HamiltonianPlan,
  setting: Setting,
): number[] | undefined {
  const mixer = terms.find(({ mixesComponents }) => mixesComponents);
  if (!populations) {
    if (mixer || !hasComponents(setting)) return undefined;
    const count = componentCount("axes", setting);
    return Array(count).fill(1 / count);
  }
  if (mixer) {
    throw new InputError(
      "populations",
      `cannot be kept, since ${mixer.name} moves atoms between the components; remove it.`,
    );
  }
  const count = componentCount("populations", setting);
  if (populations.length !== count)
    throw new InputError("populations", `is a list of ${populations.length}; give ${count}, one for each component.`);
  return populations.map((value, k) => setting.formulas.positive(`populations.${k}`, value));
}
