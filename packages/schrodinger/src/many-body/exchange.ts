import {
  add,
  along,
  call,
  type Expression,
  type Field,
  type Grid,
  InputError,
  type Kernel,
  mul,
  type Owned,
  Resource,
  scoped,
  sparseMatrix,
  sub,
  variable,
} from "@sem/core";
import type { Hamiltonian } from "../hamiltonian.js";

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

/** Rearranges a field in place, with the help of another. */
type Move = (field: Field, work: Field) => void;

const [FIELD, WORK, TARGET] = ["field", "work", "target"].map(variable);

/** The indices of the particles' axes, once the options are known to be sound for axes of these names. */
export function exchangeAxes(names: readonly string[], { particles, symmetry }: ExchangeOptions): number[][] {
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
  });
  return particles.map((own) => own.map((name) => names.indexOf(name)));
}

/** Checks that H treats the particles alike, and prepares the projection. That holds three fields once it has run. */
export function exchange(H: Hamiltonian, options: ExchangeOptions): Promise<Exchange> {
  return scoped(async (scope) => {
    const { grid, kinetic, separable, remainder = 0 } = H;
    const particles = exchangeAxes(grid.names, options);
    const unlike = (cause: string): InputError => new InputError("exchange", `needs identical particles, but ${cause}`);
    for (const [j, axis] of particles.slice(1).flatMap((own) => [...own.entries()])) {
      const first = particles[0][j];
      if (`${grid.axes[first].nodes}` === `${grid.axes[axis].nodes}` && kinetic[first] === kinetic[axis]) continue;
      throw unlike(
        `${grid.names[first]} and ${grid.names[axis]} differ in their nodes or in kinetic; make them the same.`,
      );
    }
    const projector = scope.keep(new Projector(grid, particles, options.symmetry === "symmetric" ? 1 : -1));
    const potential = add(separable.potential, remainder);
    const [swapped, work] = [0, 1].map(() => scope.own(grid.field()));
    for (const other of particles.slice(1)) {
      grid.assign(swapped, potential);
      projector.swap(particles[0], other, swapped, work);
      const slack = mul(
        grid.precision === "f64" ? 1e-11 : 1e-4,
        add(call("abs", swapped), call("abs", separable.potential), separable.zeroPoint),
      );
      if (await grid.findNode(call("less", slack, call("abs", sub(swapped, potential))))) {
        throw unlike("the potential changes when they are swapped; make it symmetric.");
      }
    }
    return projector;
  });
}

class Projector extends Resource implements Exchange {
  readonly dimension: number;
  readonly #grid: Grid;
  readonly #particles: readonly (readonly number[])[];
  readonly #sign: number;
  readonly #combine: Kernel;
  readonly #transpositions = new Map<string, Move[]>();
  #fields?: Field[];

  constructor(grid: Grid, particles: readonly (readonly number[])[], sign: number) {
    super();
    const orbitals = particles[0].reduce((count, axis) => count * grid.shape[axis], 1);
    const states = particles.reduce((count, _, k) => (count * Math.max(orbitals + sign * k, 0)) / (k + 1), 1);
    this.dimension = Math.round((states * grid.size) / orbitals ** particles.length);
    this.#grid = grid;
    this.#particles = particles;
    this.#sign = sign;
    this.#combine = this.own(
      grid.kernel({ assign: [[TARGET, add(mul(variable("a"), FIELD), mul(variable("b"), WORK))]] }),
    );
  }

  /** The product over k of (1 ± the sum of the swaps of particle k with those before it)/(k + 1). */
  project(field: Field): void {
    this.#fields ??= [0, 1, 2].map(() => this.own(this.#grid.field({ complex: field.complex })));
    const [before, swapped, work] = this.#fields;
    const copy = (from: Field, target: Field, a: number): void =>
      this.#combine.run({ target, field: from, work: from, a, b: 0 });
    this.#particles.forEach((own, k) => {
      if (k === 0) return;
      copy(field, field, 1 / (k + 1));
      copy(field, before, 1);
      for (const other of this.#particles.slice(0, k)) {
        copy(before, swapped, 1);
        this.swap(own, other, swapped, work);
        this.#combine.run({ target: field, field, work: swapped, a: 1, b: this.#sign });
      }
    });
  }

  /** Swaps two particles in place. */
  swap(first: readonly number[], second: readonly number[], field: Field, work: Field): void {
    first.forEach((a, j) => {
      const key = `${[a, second[j]].sort()}`;
      const steps = this.#transpositions.get(key) ?? this.#transposition(a, second[j]);
      this.#transpositions.set(key, steps);
      for (const step of steps) step(field, work);
    });
  }

  /**
   * A backend cannot swap two axes, but it can shift lines. Three shears modulo n and a reflection make the transposition,
   * and a shear shifts each line by the bits of its index in turn.
   */
  #transposition(a: number, b: number): Move[] {
    const grid = this.#grid;
    const n = grid.shape[a];
    const moving = (axis: number, source: (i: number) => number, mask: Expression): Move => {
      const matrix = sparseMatrix(n, n, (put) => {
        for (let i = 0; i < n; i++) put(i, ((source(i) % n) + n) % n, 1);
      });
      const product = this.own(grid.backend.product(grid, { axis, matrix }));
      const choose = this.own(grid.kernel({ assign: [[FIELD, call("select", mask, WORK, FIELD)]] }));
      return (field: Field, work: Field): void => {
        product.apply(field, work);
        choose.run({ field, work });
      };
    };
    const shear = (axis: number, by: number, direction: number): Move[] =>
      Array.from({ length: Math.ceil(Math.log2(n)) }, (_, bit) =>
        moving(
          axis,
          (i) => i + direction * 2 ** bit,
          along(
            by,
            new Float64Array(n).map((_, i) => (i >> bit) & 1),
          ),
        ),
      );
    const outer = shear(a, b, 1);
    return [...outer, ...shear(b, a, -1), ...outer, moving(a, (i) => -i, 1)];
  }
}
