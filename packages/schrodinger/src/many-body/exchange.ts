import {
  add,
  along,
  call,
  type Field,
  type Grid,
  InputError,
  type Kernel,
  mul,
  type Operator,
  type Owned,
  Resource,
  requireOptions,
  scoped,
  sub,
  variable,
} from "@sem/core";
import { polarPlane } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { type Move, transposition } from "./transposition.js";

/** Which coordinates belong to identical particles, and what a state does when two of them are swapped. */
export interface ExchangeOptions {
  /** For each particle, the names of its axes. */
  readonly particles: readonly (readonly string[])[];
  /** `symmetric` for bosons, `antisymmetric` for fermions. */
  readonly symmetry: "symmetric" | "antisymmetric";
}

/** The states of one exchange symmetry, as the `subspace` of `lowestStates`. */
export interface Exchange extends Owned {
  /** The number of independent states in it. */
  readonly dimension: number;
  /** Enqueues the orthogonal projection onto it, in place. */
  project(field: Field): void;
}

/** For each particle, the indices of its axes. */
type Particles = readonly (readonly number[])[];

/** Two values that should be equal may differ by this share. */
const SLACK = { f64: 1e-11, f32: 1e-4 } as const;

/** Checks the options against the names and sizes of some axes, without building anything. */
export function exchangeSize(
  axes: Pick<Grid, "names" | "shape">,
  options: ExchangeOptions,
): {
  /** The number of independent states with the symmetry. */
  readonly dimension: number;
  /** The fields that the projection holds. */
  readonly fields: number;
} {
  const { shape } = axes;
  const particles = indicesOf(axes, options);
  const sign = options.symmetry === "symmetric" ? 1 : -1;
  const orbitals = particles[0].reduce((count, axis) => count * shape[axis], 1);
  const states = particles.reduce((count, _, k) => (count * Math.max(orbitals + sign * k, 0)) / (k + 1), 1);
  const others = shape.reduce((count, size, axis) => (particles.flat().includes(axis) ? count : count * size), 1);
  return { dimension: Math.round(states) * others, fields: particles.length > 2 ? 3 : 2 };
}

/** Checks that H treats the particles alike, and prepares the projection onto their symmetry. */
export function exchange(H: SplitOperator, options: ExchangeOptions): Promise<Exchange & Disposable> {
  return scoped(async (scope) => {
    requireOptions(options, ["particles", "symmetry"]);
    const { grid, separable, coupling } = H;
    const particles = indicesOf(grid, options);
    for (const [j, axis] of particles.slice(1).flatMap((own) => [...own.entries()])) {
      const first = particles[0][j];
      const [a, b] = [first, axis].map((k) => {
        const own = grid.axes[k];
        // Coefficients, Robin ends and winding numbers show in the stiffness alone.
        const stiffness = own.closed || own.coefficient ? own.stiffness().values : "";
        return `${separable.kinetic[k]} ${own.nodes} ${own.weights} ${stiffness}`;
      });
      if (a !== b)
        throw unlike(`${grid.names[first]} and ${grid.names[axis]} differ in their nodes, mass or kinetic term`);
      if ([first, axis].includes(polarPlane(grid)?.angle ?? -1)) throw unlike("one of their axes is a polar angle");
    }
    const projector = scope.keep(new Projector(grid, particles, options));
    for (const other of particles.slice(1)) {
      const swap: Move = (field, work) => projector.swap(particles[0], other, field, work);
      await requireEvenPotential(H, swap);
      if (coupling) await requireEvenCoupling(coupling, swap);
    }
    return projector;
  });
}

function indicesOf(
  { names, shape }: Pick<Grid, "names" | "shape">,
  { particles, symmetry }: ExchangeOptions,
): Particles {
  if (symmetry !== "symmetric" && symmetry !== "antisymmetric") {
    throw new InputError("exchange.symmetry", `is ${symmetry}; use symmetric or antisymmetric.`);
  }
  const key = "exchange.particles";
  if (!(particles?.length > 1) || particles.some((own) => !own?.length || own.length !== particles[0].length)) {
    throw new InputError(key, "needs two or more particles with as many axes each, such as [[x1, y1], [x2, y2]].");
  }
  particles.flat().forEach((name, k, all) => {
    if (!names.includes(name)) throw new InputError(key, `has ${name}, which is not an axis; use ${names.join(", ")}.`);
    if (all.indexOf(name) < k) throw new InputError(key, `has ${name} twice; give each axis to one particle.`);
    const first = all[k % particles[0].length];
    if (shape[names.indexOf(name)] !== shape[names.indexOf(first)]) throw unlike(`${first} and ${name} differ in size`);
  });
  return particles.map((own) => own.map((name) => names.indexOf(name)));
}

function unlike(cause: string): InputError {
  return new InputError("exchange", `needs identical particles, but ${cause}; treat them alike, or remove exchange.`);
}

function requireEvenPotential({ grid, separable, remainder = 0 }: SplitOperator, swap: Move): Promise<void> {
  return scoped(async (scope) => {
    const potential = add(separable.potential, remainder);
    const [swapped, work] = [0, 1].map(() => scope.own(grid.field()));
    grid.assign(swapped, potential);
    swap(swapped, work);
    const size = add(call("abs", swapped), call("abs", separable.potential), separable.zeroPoint);
    if (await grid.findNode(call("less", mul(SLACK[grid.precision], size), call("abs", sub(swapped, potential))))) {
      throw unlike("the potential changes when they are swapped");
    }
  });
}

/** The coupling must commute with the swap on a field that has no symmetry. */
function requireEvenCoupling(coupling: Operator, swap: Move): Promise<void> {
  return scoped(async (scope) => {
    const { grid, complex } = coupling;
    const [probe, before, after] = [0, 1, 2].map(() => scope.own(grid.field({ complex })));
    const waves = grid.shape.map((n, k) => new Float64Array(n).map((_, i) => 1 + Math.sin((i + 1) ** 2 * (k + 1)) / 2));
    grid.assign(probe, mul(...waves.map((wave, k) => along(k, wave))));
    coupling.apply(probe, before);
    swap(before, after);
    swap(probe, after);
    coupling.apply(probe, after);
    if ((await grid.norm(sub(before, after))) > SLACK[grid.precision] * (await grid.norm(after))) {
      throw unlike("the rotation or coupling acts on only some of them");
    }
  });
}

class Projector extends Resource implements Exchange {
  readonly dimension: number;
  readonly #grid: Grid;
  readonly #particles: Particles;
  readonly #sign: number;
  readonly #copy: Kernel;
  readonly #gather: Kernel;
  readonly #transpositions = new Map<string, Move>();
  readonly #fields = new Map<string, Field>();

  constructor(grid: Grid, particles: Particles, options: ExchangeOptions) {
    super();
    const [from, to, a, b] = ["from", "to", "a", "b"].map(variable);
    this.dimension = exchangeSize(grid, options).dimension;
    this.#grid = grid;
    this.#particles = particles;
    this.#sign = options.symmetry === "symmetric" ? 1 : -1;
    this.#copy = this.own(grid.kernel({ assign: [[to, from]] }));
    this.#gather = this.own(grid.kernel({ assign: [[to, mul(a, add(to, mul(b, from)))]] }));
  }

  /** The product over k of (1 ± the sum of the swaps of particle k with those before it)/(k + 1). */
  project(field: Field): void {
    this.assertLive("exchange");
    const [swapped, work] = ["swapped", "work"].map((role) => this.#like(field, role));
    for (let k = 1; k < this.#particles.length; k++) {
      const before = k > 1 ? this.#like(field, "before") : field;
      if (k > 1) this.#copy.run({ from: field, to: before });
      for (let j = 0; j < k; j++) {
        this.#copy.run({ from: before, to: swapped });
        this.swap(this.#particles[j], this.#particles[k], swapped, work);
        this.#gather.run({ from: swapped, to: field, a: j === k - 1 ? 1 / (k + 1) : 1, b: this.#sign });
      }
    }
  }

  /** Swaps two particles in place. */
  swap(first: readonly number[], second: readonly number[], field: Field, work: Field): void {
    first.forEach((a, j) => {
      const key = `${a} ${second[j]}`;
      const move = this.#transpositions.get(key) ?? transposition(this.#grid, a, second[j], (part) => this.own(part));
      this.#transpositions.set(key, move);
      move(field, work);
    });
  }

  #like({ complex }: Field, role: string): Field {
    const key = `${role} ${complex}`;
    const field = this.#fields.get(key) ?? this.own(this.#grid.field({ complex }));
    this.#fields.set(key, field);
    return field;
  }
}
