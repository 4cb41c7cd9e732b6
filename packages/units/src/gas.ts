import { InputError, requireInteger, requireOptions, requirePositive } from "@sem/core";
import { ATOMS, type Atom, SI } from "./constants.js";
import { type UnitSystem, unitSystem } from "./system.js";

/** A gas in a harmonic trap, in SI units. */
export interface TrappedGasOptions {
  /** An isotope, or a mass in kilograms. */
  readonly atom: Atom | number;
  /** The number of atoms. */
  readonly number: number;
  /** The s-wave scattering length in metres, such as `100 * SI.a0`. It is negative for attraction. */
  readonly scatteringLength: number;
  /** The trap's ω/2π along x, y and z, in hertz. That of an axis that is kept may be 0. */
  readonly frequencies: readonly [number, number, number];
  /** How many of the axes x, y, z to keep (3). Along the others the gas is in the trap's ground state. */
  readonly dimensions?: 1 | 2 | 3;
  /** The units to use. The default is √(ħ/mω) and ħω, for the first frequency that is not 0. */
  readonly units?: UnitSystem;
}

/** The terms of −κΔ + V + β|ψ|² for a state of norm 1, whose energies are those of one atom. */
export interface TrappedGas {
  /** κ. */
  readonly kinetic: number;
  /** V, as a formula of x, y and z, or of those that are kept. */
  readonly potential: string;
  /** β. */
  readonly interaction: number;
  /** The zero-point energy of the axes that are not kept, which V leaves out. */
  readonly frozenEnergy: number;
  /** The units of all these, and of the results. */
  readonly units: UnitSystem;
  /** The scattering length in metres that gives this β, with the same number of atoms. */
  scatteringLengthFor(interaction: number): number;
  /** The number of atoms that gives this β, with the same scattering length. */
  numberFor(interaction: number): number;
  /** The atoms per m³, m² or m where |ψ|² has this value. */
  density(square: number): number;
}

/** κ, V and β of a trapped gas. In 3D β = 4πħ²aN/m, and each axis that is not kept divides it by √(2πħ/mω). */
export function trappedGas(options: TrappedGasOptions): TrappedGas {
  requireOptions(options, ["atom", "number", "scatteringLength", "frequencies", "dimensions", "units"]);
  const { number, scatteringLength, frequencies, dimensions = 3 } = options;
  const mass = massOf(options.atom);
  requirePositive("number", number);
  requireInteger("dimensions", dimensions, 1, 3);
  if (!Number.isFinite(scatteringLength)) {
    throw new InputError("scatteringLength", `is ${scatteringLength}; give a length in metres, such as 100 * SI.a0.`);
  }
  if (frequencies?.length !== 3 || !frequencies.every((f) => f >= 0 && f < Infinity)) {
    throw new InputError("frequencies", "is not a trap; give three frequencies in hertz, none of them below 0.");
  }
  if (frequencies.slice(dimensions).includes(0)) {
    throw new InputError("frequencies", "has 0 for an axis that is not kept; list the tight axes last.");
  }
  const angular = frequencies.map((f) => 2 * Math.PI * f);
  const units = options.units ?? oscillatorUnits(mass, angular);
  const kinetic = units.kinetic(mass);
  // With ħ = 1, the mass is 1/2κ.
  const omegas = angular.map((omega) => omega * units.time);
  const frozen = omegas.slice(dimensions);
  const section = frozen.reduce((product, omega) => product * Math.sqrt((4 * Math.PI * kinetic) / omega), 1);
  const perAtomAndMetre = (8 * Math.PI * kinetic) / section / units.length;
  const term = (omega: number, k: number): string =>
    `${Number((omega ** 2 / (4 * kinetic)).toPrecision(15))}*${"xyz"[k]}^2`;
  return {
    kinetic,
    potential: omegas.slice(0, dimensions).map(term).join(" + "),
    interaction: perAtomAndMetre * number * scatteringLength,
    frozenEnergy: frozen.reduce((sum, omega) => sum + omega / 2, 0),
    units,
    scatteringLengthFor: (interaction) => interaction / (perAtomAndMetre * number),
    numberFor: (interaction) => interaction / (perAtomAndMetre * scatteringLength),
    density: (square) => number * units.toSI(square, { length: -dimensions }),
  };
}

function massOf(atom: Atom | number): number {
  if (typeof atom === "string" && Object.hasOwn(ATOMS, atom)) return SI[`m_${atom}`];
  // No particle weighs a microgram, so such a number is in other units.
  if (typeof atom === "number" && atom > 0 && atom < 1e-9) return atom;
  const names = Object.keys(ATOMS).join(", ");
  throw new InputError("atom", `is ${atom}; give a mass in kilograms, such as 88 * SI.amu, or one of ${names}.`);
}

function oscillatorUnits(mass: number, angular: readonly number[]): UnitSystem {
  const omega = angular.find((value) => value > 0);
  if (!omega)
    throw new InputError("units", "is needed, as a gas without a trap has none of its own; give a unitSystem.");
  return unitSystem({ length: Math.sqrt(SI.hbar / (mass * omega)), energy: SI.hbar * omega });
}
