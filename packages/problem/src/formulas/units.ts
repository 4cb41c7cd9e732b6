import { InputError } from "@sem/core";
import { SI, unitSystem } from "@sem/units";
import * as z from "zod/mini";
import { REAL, required, section, word } from "../file/schema.js";

const WANTED = "atomic, or a length and an energy, such as { length: nm, energy: meV }";

/** The value of the key `units`. */
export const UNITS = z.union(
  [
    word(["atomic"]),
    section(
      {
        length: required(REAL, "The unit of length, such as nm: a formula of the named units, or metres."),
        energy: required(
          REAL,
          "The unit of energy, such as meV or planck*Hz: a formula of the named units, or joules.",
        ),
      },
      WANTED,
    ),
  ],
  WANTED,
);

/** Reads a positive number, which may be a formula of the given names. */
type Reader = (key: string, value: number | string, names: Readonly<Record<string, number>>) => number;

/** The named units and physical constants, in the units of a file. */
export function namedUnits(units: z.output<typeof UNITS>, read: Reader): Readonly<Record<string, number>> {
  const { length, energy } = units === "atomic" ? { length: "a0", energy: "hartree" } : units;
  const base = { length: read("units.length", length, SI), energy: read("units.energy", energy, SI) };
  // A formula has the dimension that it should if its value follows a change of the units.
  const other = unitSystem({ length: 3, energy: 7 * SI.hbar });
  for (const [name, given] of Object.entries({ length, energy }) as ["length" | "energy", number | string][]) {
    if (typeof given === "number") continue;
    const ratio = (read(`units.${name}`, given, other.constants) * other[name]) / base[name];
    if (Math.abs(ratio - 1) < 1e-9) continue;
    const such = name === "length" ? "a length; give one such as nm" : "an energy; give one such as meV or planck*Hz";
    throw new InputError(`units.${name}`, `is ${given}, which is not ${such}.`);
  }
  const { constants } = unitSystem(base);
  if (Object.values(constants).every((value) => value > 0 && value < Infinity)) return constants;
  throw new InputError("units", "makes a constant overflow; use units nearer the size of the problem.");
}
