import { type Expression, InputError, isComplex } from "@sem/core";
import { dipolar } from "@sem/gpe";
import { dipolarArrays } from "@sem/gpe/internal";
import * as z from "zod/mini";
import { FORMULA, optional, REAL, required, section, type ValuesOf } from "../file/schema.js";
import type { Setting } from "../tasks/task.js";
import { componentCount, NUMBER_OR_MATRIX, planMatrix, type Term } from "./term.js";

/** The keys of the terms that depend on the density. */
export const GAS_KEYS = {
  interaction: optional(
    NUMBER_OR_MATRIX,
    "The factor β of the term β|ψ|², or with components the matrix of βᵢⱼ|ψⱼ|². The default is 0.",
  ),
  nonlinearity: optional(FORMULA, "A further potential, a formula of density (|ψ|²), such as 5*density^2."),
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
  populations: optional(
    z.array(REAL, "one number for each component, such as [0.5, 0.5]"),
    "∫ |ψⱼ|² of each component of the ground state. The default is equal shares of 1. With rabi only the whole has a norm, of 1.",
  ),
} as const;

type File = ValuesOf<typeof GAS_KEYS> & { readonly rabi?: unknown };

/** The terms that depend on the density, checked but not built. In `evolve` they may use the variable `t`. */
export interface GasPlan {
  /** β. It is 0 if the file gives a matrix, which is among `nonlocal`. */
  readonly interaction: Expression;
  /** An expression of the variable `density`. */
  readonly nonlinearity?: Expression;
  /** What acts on the density. */
  readonly nonlocal: readonly Term[];
  /** The populations of the components of a ground state. */
  readonly populations?: readonly number[];
}

/** Whether no term depends on the density. */
export function isLinear({ interaction, nonlinearity, nonlocal }: GasPlan): boolean {
  return interaction === 0 && nonlinearity === undefined && nonlocal.length === 0;
}

/** Checks the keys of the gas. */
export function planGas(file: File, setting: Setting): GasPlan {
  const { formulas } = setting;
  const { interaction = 0 } = file;
  const nonlinearity =
    file.nonlinearity === undefined ? undefined : formulas.functionOf("nonlinearity", file.nonlinearity, ["density"]);
  if (isComplex(nonlinearity ?? 0)) throw new InputError("nonlinearity", "is complex; give a real formula.");
  const matrix = Array.isArray(interaction);
  const mixture = !matrix && interaction !== 0 && [...setting.axes.values()].some(({ discrete }) => discrete);
  if (mixture) {
    throw new InputError(
      "interaction",
      "is one number, but there are components; give a matrix, such as [[1, 0.8], [0.8, 1]].",
    );
  }
  return {
    interaction: matrix ? 0 : formulas.coefficient("interaction", interaction),
    nonlinearity,
    nonlocal: [...(matrix ? planMatrix("interaction", interaction, setting) : []), ...planDipolar(file, setting)],
    populations: planPopulations(file, setting),
  };
}

function planDipolar({ dipolar: written }: File, { formulas, axes, particles }: Setting): Term[] {
  if (!written) return [];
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
  return factor === 0 ? [] : [{ factor, arrays, build: (grid) => dipolar(grid, options) }];
}

function planPopulations({ populations, rabi = 0 }: File, setting: Setting): number[] | undefined {
  const axis = [...setting.axes.values()].find(({ discrete }) => discrete);
  if (!populations) return axis && rabi === 0 ? Array(componentCount("axes", setting)).fill(1 / axis.size) : undefined;
  if (rabi !== 0)
    throw new InputError("populations", "cannot be kept, since rabi moves atoms between the components; remove it.");
  const count = componentCount("populations", setting);
  if (populations.length !== count)
    throw new InputError("populations", `is a list of ${populations.length}; give ${count}, one for each component.`);
  return populations.map((value, k) => setting.formulas.positive(`populations.${k}`, value));
}
