import { type Expression, InputError } from "@sem/core";
import { RESERVED } from "@sem/formula";
import { type ManyBody, manyBody, type PairPotential, type ParticleAxis } from "@sem/schrodinger";
import * as z from "zod/mini";
import { type AXIS_KEYS, planAxes } from "../axes/index.js";
import { under } from "../axes/plan.js";
import { FORMULA, optional, REAL, required, section, type ValuesOf, WHOLE, type Written } from "../file/schema.js";
import { type CONSTANT_KEYS, Formulas } from "../formulas/formulas.js";
import { namedUnits } from "../formulas/units.js";

/** More particles than `manyBody` takes. */
const TOO_MANY = 64;

const NUMBERS = z.union([REAL, z.array(REAL)], "a number, or a list with one for each particle");
const COULOMB = section(
  {
    strength: optional(REAL, "The factor c of c/sqrt(r^2 + softening^2). The default is 1."),
    softening: required(REAL, "The length, above 0, within which the singularity is rounded off."),
  },
  "its numbers, such as { strength: 1, softening: 0.1 }",
);
const PAIR_WANTED = "a formula of the distance r, or { coulomb: { strength: 1, softening: 0.1 } }";
const PARTICLES = section(
  {
    count: required(WHOLE, "The number of particles."),
    mass: optional(NUMBERS, "The mass that divides kinetic: one number, or one for each particle. The default is 1."),
    charge: optional(NUMBERS, "One number, or one for each particle. Two of them multiply pair. The default is 1."),
    trap: optional(
      z.union([FORMULA, z.array(FORMULA)], "a formula, or a list with one for each particle"),
      "The potential of one particle, a formula of the axes as they are listed; or one for each particle.",
    ),
    pair: optional(
      z.union(
        [FORMULA, section({ coulomb: required(COULOMB, "The soft Coulomb potential.") }, PAIR_WANTED)],
        PAIR_WANTED,
      ),
      "The energy of two unit charges at the distance r.",
    ),
  },
  "the particles, such as { count: 2, trap: x^2 }",
);

/** The key that makes `axes` those of one particle among several. */
export const PARTICLE_KEYS = {
  particles: optional(PARTICLES, "Several particles, each moving on the axes. The coordinates are x1, y1, x2, y2, …"),
} as const;

type File = ValuesOf<typeof AXIS_KEYS & typeof CONSTANT_KEYS & typeof PARTICLE_KEYS>;
type Particles = z.output<typeof PARTICLES>;

/** A file with the axes of all its particles. */
export interface Expansion {
  /** As the file would list them without `particles`. */
  readonly axes: File["axes"];
  readonly formulas: Formulas;
  /** Their terms of H, for κ = 1. */
  readonly particles?: Omit<ManyBody, "axes">;
}

/** Gives each particle its own copy of the axes, and reads the traps and the pair potential. */
export function expandParticles(file: File): Expansion {
  const { particles: written, constants = {} } = file;
  const own = Object.keys(file.axes);
  const units =
    file.units && namedUnits(file.units, (key, value, names) => new Formulas([], {}, names).positive(key, value));
  if (!written) return { axes: file.axes, formulas: new Formulas(own, constants, units) };

  const local = typeof written.pair === "string" && !own.includes("r") ? [...own, "r"] : own;
  if (local !== own && Object.hasOwn(constants, "r")) {
    throw new InputError("constants.r", "is also the distance in particles.pair; rename the constant.");
  }
  const count = countOf(written.count, own, local, constants, units);
  // Without axes there is nothing to copy, which planAxes reports.
  if (own.length === 0) planAxes(file, new Formulas([]));
  const bare = Object.fromEntries(own.map((name) => [name, {}]));
  const names = under("particles", () => manyBody(bare, { count })).coordinates.flat();
  const clash = names.find((name) => own.includes(name));
  if (clash)
    throw new InputError(`axes.${clash}`, "is also a coordinate of a particle; list the axes of one particle.");

  const formulas = new Formulas([...names, ...local], constants, units);
  formulas.whole("particles.count", written.count);
  const axes = [...planAxes(file, formulas)].map(([name, { range, radial, periodic }]): [string, ParticleAxis] => {
    if (radial) throw new InputError(`axes.${name}.radial`, "cannot go with particles, which need Cartesian axes.");
    return [name, periodic ? { period: range[1] - range[0] } : {}];
  });
  const terms = readTerms(written, formulas);
  const particles = under("particles", () => manyBody(Object.fromEntries(axes), { count, ...terms }));
  // The traps and the pair are read, and no other key may use their coordinates.
  formulas.coordinates.splice(names.length);
  const copies = names.map((name, k) => [name, copyOf(file.axes, own[k % own.length], name)]);
  return { axes: Object.fromEntries(copies), formulas, particles };
}

/** An axis under the name that it has for one particle, which its coefficient then uses too. */
function copyOf(axes: File["axes"], name: string, copy: string): File["axes"][string] {
  const axis = axes[name];
  if (!("coefficient" in axis) || typeof axis.coefficient !== "string") return axis;
  const coefficient = axis.coefficient.replace(/[\p{L}\p{N}_]+/gu, (word) => (word === name ? copy : word));
  return { ...axis, coefficient };
}

/** The count may be a formula of constants, others of which use the coordinates that only the count settles. */
function countOf(
  count: Written,
  own: string[],
  local: string[],
  constants: Record<string, Written>,
  units?: Record<string, number>,
): number {
  if (typeof count === "number") return count;
  const possible = own.flatMap((name) => Array.from({ length: TOO_MANY }, (_, j) => `${name}${j + 1}`));
  const free = possible.filter((name) => !Object.hasOwn(constants, name) && !RESERVED.has(name));
  return new Formulas([...new Set([...local, ...free])], constants, units).whole("particles.count", count);
}

function readTerms(
  { mass = 1, charge = 1, trap = 0, pair }: Particles,
  formulas: Formulas,
): Omit<Parameters<typeof manyBody>[1], "count"> {
  const each = <T>(key: string, given: Written | Written[], read: (key: string, value: Written) => T): T | T[] =>
    Array.isArray(given)
      ? given.map((value, j) => read(`particles.${key}.${j}`, value))
      : read(`particles.${key}`, given);
  const number = (key: string, value: Written): number => formulas.real(key, value);
  const formula = (key: string, value: Written): Expression =>
    formulas.realExpression(key, value, "give a real one. An absorbing layer goes in potential.");
  const readPair = (given: NonNullable<Particles["pair"]>): PairPotential => {
    if (typeof given !== "object") return formula("particles.pair", given);
    const strength = number("particles.pair.coulomb.strength", given.coulomb.strength ?? 1);
    return { coulomb: { strength, softening: number("particles.pair.coulomb.softening", given.coulomb.softening) } };
  };
  return {
    mass: each("mass", mass, number),
    charge: each("charge", charge, number),
    trap: each("trap", trap, formula),
    pair: pair === undefined ? undefined : readPair(pair),
  };
}
