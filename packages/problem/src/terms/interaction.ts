import { InputError, mul } from "@sem/core";
import { hasComponents } from "../domain/setting.js";
import { optional } from "../file/schema.js";
import { NUMBER_OR_MATRIX, planMatrix } from "./matrix.js";
import type { Term } from "./term.js";

const KEYS = {
  interaction: optional(
    NUMBER_OR_MATRIX,
    "The factor β of the term β|ψ|², or with components the matrix of βᵢⱼ|ψⱼ|². The default is 0.",
  ),
} as const;

/** The contact interaction β|ψ|², or with components Σⱼ βᵢⱼ|ψⱼ|². */
export const interactionTerm: Term<typeof KEYS> = {
  keys: KEYS,
  timedKeys: ["interaction"],
  part: "interaction",
  plan({ interaction: written = 0 }, setting) {
    if (Array.isArray(written)) {
      const nonlocal = planMatrix("interaction", written, setting);
      return { action: { nonlocal }, energy: async (state) => (await state.pairing(nonlocal)) / 2 };
    }
    if (written !== 0 && hasComponents(setting)) {
      throw new InputError(
        "interaction",
        "is one number, but there are components; give a matrix, such as [[1, 0.8], [0.8, 1]].",
      );
    }
    const interaction = setting.formulas.coefficient("interaction", written);
    if (interaction === 0) return undefined;
    return { action: { interaction }, energy: (state) => state.mean(mul(0.5, interaction, state.density)) };
  },
};
