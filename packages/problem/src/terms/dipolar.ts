import { InputError } from "@sem/core";
import { dipolar } from "@sem/gpe";
import { dipolarArrays } from "@sem/gpe/internal";
import * as z from "zod/mini";
import { optional, REAL, required, section } from "../file/schema.js";
import type { ScaledOperator, Term } from "./term.js";

const KEYS = {
  dipolar: optional(
    section(
      {
        strength: required(REAL, "The factor g of (1 − 3cos²θ)/r³."),
        direction: optional(
          z.tuple([REAL, REAL, REAL], "three numbers, such as [0, 0, 1]"),
          "Where the dipoles point. The default is [0, 0, 1].",
        ),
        cutoff: optional(REAL, "The distance beyond which they do not interact. By default there is none."),
      },
      "its numbers, such as { strength: 1, direction: [0, 0, 1] }",
    ),
    "The interaction of aligned dipoles in free space, in three dimensions.",
  ),
} as const;

/** The interaction of aligned dipoles, a convolution of the density. */
export const dipolarTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["dipolar"],
  part: "interaction",
  plan({ dipolar: written }, { formulas, axes, particles }) {
    if (!written) return undefined;
    if (particles) throw new InputError("dipolar", "acts within a gas, not between particles; use particles.pair.");
    for (const [name, { radial, coefficient }] of axes) {
      if (!radial && coefficient === undefined) continue;
      const key = `axes.${name}.${radial ? "radial" : "coefficient"}`;
      throw new InputError("dipolar", `needs three plain Cartesian axes; remove it, or ${key}.`);
    }
    const options = {
      strength: 1,
      direction: written.direction?.map((value, k) => formulas.real(`dipolar.direction.${k}`, value)),
      cutoff: written.cutoff === undefined ? undefined : formulas.real("dipolar.cutoff", written.cutoff),
    };
    const arrays = dipolarArrays([...axes.values()].filter(({ discrete }) => !discrete).length, options);
    const factor = formulas.coefficient("dipolar.strength", written.strength);
    if (factor === 0) return undefined;
    const nonlocal: ScaledOperator[] = [{ factor, arrays, build: (grid) => dipolar(grid, options) }];
    return { action: { nonlocal }, energy: async (state) => (await state.pairing(nonlocal)) / 2 };
  },
};
