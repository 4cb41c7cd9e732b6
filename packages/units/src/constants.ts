/** The powers of the base quantities in a quantity. Those left out are 0. */
export interface Dimension {
  /** The power of length. */
  readonly length?: number;
  /** The power of energy. */
  readonly energy?: number;
  /** The power of time. */
  readonly time?: number;
  /** The power of mass. */
  readonly mass?: number;
  /** The power of electric charge. */
  readonly charge?: number;
}

/** An isotope whose mass is known by name. */
export type Atom =
  | "H1"
  | "He4"
  | "Li6"
  | "Li7"
  | "Na23"
  | "K39"
  | "K40"
  | "K41"
  | "Ca40"
  | "Cr52"
  | "Rb85"
  | "Rb87"
  | "Cs133"
  | "Dy162"
  | "Dy164"
  | "Er166"
  | "Er168"
  | "Yb174";

/** The name of a unit or of a physical constant. */
export type Quantity =
  | "metre"
  | "mm"
  | "um"
  | "nm"
  | "angstrom"
  | "a0"
  | "joule"
  | "eV"
  | "meV"
  | "hartree"
  | "kelvin"
  | "uK"
  | "nK"
  | "second"
  | "ms"
  | "us"
  | "ns"
  | "ps"
  | "fs"
  | "Hz"
  | "kHz"
  | "kg"
  | "amu"
  | "m_e"
  | "m_p"
  | `m_${Atom}`
  | "hbar"
  | "planck"
  | "q_e"
  | "volt"
  | "tesla"
  | "epsilon_0"
  | "mu_0"
  | "mu_B";

// These three are exact by the definition of the SI. The other constants are CODATA's of 2022.
const PLANCK = 6.62607015e-34;
const CHARGE = 1.602176634e-19;
const BOLTZMANN = 1.380649e-23;
const AMU = 1.66053906892e-27;

/** Masses of neutral atoms in atomic mass units, from NIST's "Atomic Weights and Isotopic Compositions". */
// biome-ignore format: a table
export const ATOMS: Readonly<Record<Atom, number>> = {
  H1: 1.00782503223, He4: 4.00260325413, Li6: 6.0151228874, Li7: 7.0160034366, Na23: 22.989769282,
  K39: 38.9637064864, K40: 39.963998166, K41: 40.9618252579, Ca40: 39.962590863, Cr52: 51.94050623,
  Rb85: 84.9117897379, Rb87: 86.909180531, Cs133: 132.905451961, Dy162: 161.9268056, Dy164: 163.9291819,
  Er166: 165.9302995, Er168: 167.9323767, Yb174: 173.9388664,
};

const ATOM_MASSES = Object.fromEntries(Object.entries(ATOMS).map(([atom, mass]) => [`m_${atom}`, mass * AMU]));

/** The values in SI units, by dimension. A temperature is the energy k_B·T. */
const TABLE: readonly (readonly [Dimension, Partial<Record<Quantity, number>>])[] = [
  [{ length: 1 }, { metre: 1, mm: 1e-3, um: 1e-6, nm: 1e-9, angstrom: 1e-10, a0: 5.29177210544e-11 }],
  [{ energy: 1 }, { joule: 1, eV: CHARGE, meV: CHARGE / 1e3, hartree: 4.359744722206e-18 }],
  [{ energy: 1 }, { kelvin: BOLTZMANN, uK: BOLTZMANN / 1e6, nK: BOLTZMANN / 1e9 }],
  [{ time: 1 }, { second: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, ps: 1e-12, fs: 1e-15 }],
  [{ time: -1 }, { Hz: 1, kHz: 1e3 }],
  [{ mass: 1 }, { kg: 1, amu: AMU, m_e: 9.1093837139e-31, m_p: 1.67262192595e-27, ...ATOM_MASSES }],
  [
    { energy: 1, time: 1 },
    { hbar: PLANCK / (2 * Math.PI), planck: PLANCK },
  ],
  [{ charge: 1 }, { q_e: CHARGE }],
  [{ energy: 1, charge: -1 }, { volt: 1 }],
  [{ mass: 1, charge: -1, time: -1 }, { tesla: 1 }],
  [{ charge: 2, energy: -1, length: -1 }, { epsilon_0: 8.8541878188e-12 }],
  [{ mass: 1, length: 1, charge: -2 }, { mu_0: 1.25663706127e-6 }],
  [{ charge: 1, length: 2, time: -1 }, { mu_B: 9.2740100657e-24 }],
];

/** Every unit and constant, converted from its value in SI units. */
export function convertAll(convert: (value: number, dimension: Dimension) => number): Record<Quantity, number> {
  const entries = TABLE.flatMap(([dimension, values]) =>
    Object.entries(values).map(([name, value]) => [name, convert(value, dimension)]),
  );
  return Object.fromEntries(entries);
}

/** Units and constants in SI units: `5 * SI.nm` is a length in metres. `kelvin`, `uK` and `nK` are energies k_B·T. */
export const SI: Readonly<Record<Quantity, number>> = Object.freeze(convertAll((value) => value));
