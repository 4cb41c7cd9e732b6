import { InputError, requirePositive } from "@sem/core";
import { convertAll, type Dimension, type Quantity, SI } from "./constants.js";

/** The units of a problem. The solvers have ħ = 1, so those of length and energy settle the others. */
export interface UnitSystem {
  /** The unit of length, in metres. */
  readonly length: number;
  /** The unit of energy, in joules. */
  readonly energy: number;
  /** The unit of time, ħ/energy, in seconds. */
  readonly time: number;
  /** The unit of mass, ħ²/(energy·length²), in kilograms. */
  readonly mass: number;
  /** The unit of charge, the elementary one, in coulombs. */
  readonly charge: number;
  /** Every name of {@link SI} in these units, to be given as the `constants` of formulas. */
  readonly constants: Readonly<Record<Quantity, number>>;
  /** κ = ħ²/2m for a mass in kilograms. */
  kinetic(mass: number): number;
  /** A value in SI units, in these. */
  fromSI(value: number, dimension: Dimension): number;
  /** A value in these units, in SI units. */
  toSI(value: number, dimension: Dimension): number;
}

/** The units with the given length in metres and energy in joules. `SI.a0` and `SI.hartree` give atomic units. */
export function unitSystem({ length, energy }: Pick<UnitSystem, "length" | "energy">): UnitSystem {
  requirePositive("length", length);
  requirePositive("energy", energy);
  const time = SI.hbar / energy;
  const base = { length, energy, time, mass: energy * (time / length) ** 2, charge: SI.q_e };
  const unitOf = (dimension: Dimension): number => {
    const powers = Object.entries(dimension ?? {}) as [keyof Dimension, number][];
    if (
      typeof dimension !== "object" ||
      powers.some(([name, n]) => !Object.hasOwn(base, name) || !Number.isFinite(n))
    ) {
      const names = Object.keys(base).join(", ");
      throw new InputError("dimension", `is not known; give powers of ${names}, such as { energy: 1, length: 3 }.`);
    }
    return powers.reduce((unit, [name, power]) => unit * base[name] ** power, 1);
  };
  const fromSI = (value: number, dimension: Dimension): number => value / unitOf(dimension);
  return {
    ...base,
    constants: { ...convertAll(fromSI), hbar: 1, planck: 2 * Math.PI },
    kinetic(mass) {
      requirePositive("mass", mass);
      return base.mass / (2 * mass);
    },
    fromSI,
    toSI: (value, dimension) => value * unitOf(dimension),
  };
}
