import {
  type Axis,
  add,
  coordinate,
  type Expression,
  InputError,
  matrixVector,
  mul,
  requireInteger,
  requireOptions,
  requirePositive,
  substitute,
} from "@sem/core";
import { type PairPotential, readFormula, readPair, squaredDistance } from "./pair.js";

/** With two points on each, more axes than this would take terabytes. */
const MOST_AXES = 40;

/** An axis of one particle. One that is not built yet need only tell its period, if it has one. */
export type ParticleAxis =
  | Axis
  | {
      /** The length of a periodic axis. */
      readonly period?: number;
    };

/** The terms of H = Σⱼ (−κΔⱼ/massⱼ + trapⱼ) + Σ chargeᵢ chargeⱼ pair(rᵢⱼ), with each pair counted once. */
export interface ManyBodyOptions {
  /** The number of particles. */
  readonly count: number;
  /** One positive number, or one for each particle (1). */
  readonly mass?: number | readonly number[];
  /** One number, or one for each particle (1). It scales the pair potential, not the trap. */
  readonly charge?: number | readonly number[];
  /** A real formula of one particle's coordinates, or one for each particle (0). */
  readonly trap?: string | Expression | readonly (string | Expression)[];
  /** The energy of two unit charges at the distance `r` (none). */
  readonly pair?: PairPotential;
  /** κ of a unit mass: one positive number, or one for each axis of a particle (1). */
  readonly kinetic?: number | readonly number[];
  /** Names for the formulas. */
  readonly constants?: Readonly<Record<string, Expression>>;
}

/** Several particles as one problem: `grid` takes its axes, and `hamiltonian` takes it as the options. */
export interface ManyBody<A = Axis> {
  /** The axes of all particles: x1, y1, x2, y2, … */
  readonly axes: Readonly<Record<string, A>>;
  /** For each particle, the names of its coordinates. */
  readonly coordinates: readonly (readonly string[])[];
  /** κ/mass for each axis. */
  readonly kinetic: readonly number[];
  /** The traps and the pair potentials. */
  readonly potential: Expression;
}

/** The axes and the terms of the Hamiltonian of several particles, each of which moves on `axes`. */
export function manyBody<A extends ParticleAxis>(
  axes: Readonly<Record<string, A>>,
  options: ManyBodyOptions,
): ManyBody<A> {
  requireOptions(options, ["count", "mass", "charge", "trap", "pair", "kinetic", "constants"]);
  const { count, mass = 1, charge = 1, trap = 0, kinetic = 1, constants } = options;
  const names = Object.keys(axes);
  const coordinates = particleCoordinates(names, count);
  const radius = names.find((name) => "radial" in axes[name]);
  if (radius)
    throw new InputError(`axes.${radius}`, "is radial, but particles need Cartesian axes; give them x and y.");
  const masses = each("mass", mass, count, "particle", positive);
  const charges = each("charge", charge, count, "particle", finite);
  const factors = each("kinetic", kinetic, names.length, "axis of a particle", positive);
  const traps = each<string | Expression, Expression>("trap", trap, count, "particle", (key, value) =>
    readFormula(key, value, names, constants),
  );
  const terms = traps.map((formula, j) =>
    substitute(formula, (leaf) =>
      leaf.kind === "coordinate" ? coordinate(coordinates[j][names.indexOf(leaf.name)]) : leaf,
    ),
  );
  if (options.pair !== undefined) {
    const pair = readPair(options.pair, constants);
    const periods = Object.values(axes).map(periodOf);
    for (let j = 1; j < count; j++) {
      for (let i = 0; i < j; i++) {
        const product = charges[i] * charges[j];
        const energy = pair(squaredDistance(coordinates[i], coordinates[j], periods));
        if (product !== 0) terms.push(product === 1 ? energy : mul(product, energy));
      }
    }
  }
  return {
    axes: Object.fromEntries(coordinates.flatMap((own) => own.map((name, k) => [name, axes[names[k]]]))),
    coordinates,
    kinetic: masses.flatMap((each) => factors.map((factor) => factor / each)),
    potential: add(...terms),
  };
}

function particleCoordinates(names: readonly string[], count: number): string[][] {
  if (names.length === 0) throw new InputError("axes", "is empty; give the axes of one particle.");
  requireInteger("count", count, 1);
  if (count * names.length > MOST_AXES) {
    throw new InputError(
      "count",
      `is ${count}, which makes a grid of ${count * names.length} axes that no memory holds; use fewer particles. ` +
        "About 9 axes in all are practical.",
    );
  }
  const coordinates = Array.from({ length: count }, (_, j) => names.map((name) => `${name}${j + 1}`));
  const twice = coordinates.flat().find((name, k, all) => all.indexOf(name) < k);
  if (twice) throw new InputError("axes", `gives two coordinates the name ${twice}; end each name with a letter.`);
  return coordinates;
}

/** Reads one value for all, or a list with one for each. */
function each<T, R>(
  key: string,
  given: T | readonly T[],
  count: number,
  owner: string,
  read: (key: string, value: T) => R,
): R[] {
  if (!Array.isArray(given)) return new Array(count).fill(read(key, given as T));
  if (given.length !== count) {
    throw new InputError(key, `is a list of ${given.length}; give one value, or ${count}: one for each ${owner}.`);
  }
  return given.map((value, j) => read(`${key}.${j}`, value));
}

function positive(key: string, value: number): number {
  requirePositive(key, value);
  return value;
}

function finite(key: string, value: number): number {
  if (!Number.isFinite(value)) throw new InputError(key, `is ${value}; use a finite number.`);
  return value;
}

/** On a periodic axis, the value at the right end is that of the node at the left end. */
function periodOf(axis: ParticleAxis): number | undefined {
  if (!("nodes" in axis)) return axis.period;
  const { range, nodes, size } = axis;
  if (nodes[0] !== range[0] || nodes[size - 1] === range[1]) return undefined;
  const first = nodes.map((_, i) => (i === 0 ? 1 : 0));
  return matrixVector(axis.interpolation([range[1]]), first)[0] > 0.5 ? range[1] - range[0] : undefined;
}
