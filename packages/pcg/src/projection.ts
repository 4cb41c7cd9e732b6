import {
  add,
  type Bindings,
  type Expression,
  type Field,
  InputError,
  inner,
  type Kernel,
  mul,
  type Operator,
  PRECISIONS,
  Resource,
  requireInteger,
  requireOptions,
  type Space,
  sub,
  variable,
} from "@sem/core";
import { applyChecked, magnitude, requireOperator } from "@sem/core/internal";
import { inverseSize, requireGridField } from "./krylov/fields.js";

/** What a projection is prepared for. */
export interface ProjectionSetup {
  /** How many of the latest solutions it remembers, from 1 to 32 (6). */
  readonly capacity?: number;
  /** Whether the solutions are complex (whether the operator is). They are combined with real factors. */
  readonly complex?: boolean;
}

const MOST_SOLUTIONS = 32;
/** A solution that lies within this many epsilons of the span, in the energy norm, adds only rounding to it. */
const ROUNDING_ERRORS = 16;

const [B, X, SCALE, OVER_RHO] = ["b", "x", "scale", "overRho"].map(variable);

/**
 * Initial guesses for A·x = b from the latest solutions with one positive definite A (Fischer's projection, with the
 * update of Christensen, "Efficient projection space updates for the approximation of iterative solutions to linear
 * systems with successive right hand sides").
 */
export class Projection extends Resource {
  // The columns of Q are A-orthonormal, or 0 while they are unused, and S = A·Q. The first j span the last j solutions.
  readonly #operator: Operator<Space>;
  readonly #complex: boolean;
  readonly #capacity: number;
  /** Inner products are means over the box, so that the columns stay in range in any unit of length. */
  readonly #volume: number;
  /** The part of a new solution outside the span, and A times that. */
  readonly #rest: readonly [Field, Field];
  readonly #clear: Kernel;
  readonly #project: Kernel<string>;
  readonly #combine: Kernel;
  readonly #measure: Kernel<string>;
  readonly #subtract: Kernel<string>;
  readonly #energy: Kernel<"energy">;
  readonly #rotate: Kernel;
  #size: number = 0;
  #busy: boolean = false;

  /** @internal */
  constructor(operator: Operator<Space>, { capacity = 6, complex = false }: ProjectionSetup) {
    super();
    requireOperator("operator", operator);
    requireInteger("capacity", capacity, 1, MOST_SOLUTIONS);
    const { grid } = operator;
    this.#operator = operator;
    this.#capacity = capacity;
    this.#complex = complex || operator.complex === true;
    this.#volume = grid.volume;
    grid.backend.requireMemory(
      grid,
      (2 * capacity + 2) * (this.#complex ? 2 : 1),
      `A projection on ${capacity} solutions`,
    );
    try {
      const field = (): Field => this.own(grid.field({ complex: this.#complex }));
      const [Q, S] = [0, 1].map(() => Array.from({ length: capacity }, field));
      const [dx, db] = [field(), field()];
      const against = (columns: readonly Field[], value: Expression): Record<string, Expression> =>
        Object.fromEntries(columns.map((column, j) => [`c${j}`, inner(column, value)]));
      const rest = sub(mul(SCALE, X), combination(Q));
      this.#rest = [dx, db];
      this.#clear = this.own(grid.kernel({ assign: [...Q, ...S].map((column) => [column, 0]) }));
      this.#project = this.own(grid.kernel({ integrals: against(Q, B) }));
      this.#combine = this.own(grid.kernel({ assign: [[X, combination(Q)]] }));
      this.#measure = this.own(grid.kernel<string>({ integrals: against(S, X), maxima: { largest: magnitude(X) } }));
      this.#subtract = this.own(grid.kernel({ assign: [[dx, rest]], integrals: against(S, rest) }));
      this.#energy = this.own(grid.kernel({ integrals: { energy: inner(dx, db) } }));
      this.#rotate = this.own(grid.kernel({ assign: [...rotated(Q, dx), ...rotated(S, db)] }));
      this.#clear.run();
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** The dimension of the span. */
  get size(): number {
    return this.#size;
  }

  /** Sets `solution` to the best guess within the span, in the energy norm. With an empty span that is 0. */
  guess(rightHandSide: Field, solution: Field): Promise<void> {
    return this.#alone(async () => {
      this.#check(solution);
      requireGridField(this.#operator.grid, "rightHandSide", rightHandSide);
      if (solution === rightHandSide) throw new InputError("solution", "is the right-hand side; give another field.");
      if (rightHandSide.complex && !this.#complex) {
        throw new InputError("rightHandSide", "is complex but the projection is real; prepare it with complex: true.");
      }
      const c = this.#coefficients(await this.#project.reduce({ b: rightHandSide }));
      this.#combine.run({ x: solution, ...named("c", c) });
    });
  }

  /** Remembers a solution, and forgets the oldest if there is no room. It takes one product with A. */
  add(solution: Field): Promise<void> {
    return this.#alone(async () => {
      this.#check(solution);
      const measured = await this.#measure.reduce({ x: solution });
      if (!Number.isFinite(measured.largest))
        throw new InputError("solution", "is not finite; add only what converged.");
      const { precision } = this.#operator.grid;
      const scale = inverseSize(measured.largest, precision);
      // Gram–Schmidt twice. A is applied to the small rest itself: b − S·c would have lost its leading digits.
      const first = this.#coefficients(measured).map((c) => c * scale);
      const second = this.#coefficients(await this.#subtract.reduce({ x: solution, scale, ...named("c", first) }));
      await applyChecked("operator", this.#operator, ...this.#rest);
      const energy = (await this.#energy.reduce()).energy / this.#volume;
      const z = first.map((c, j) => c + second[j]);
      const square = energy - Math.hypot(...second) ** 2;
      const noise = ROUNDING_ERRORS * PRECISIONS[precision].epsilon * Math.hypot(...z);
      const isNew = Number.isFinite(square) && square > Math.max(energy / 2, noise ** 2);
      const rho = isNew ? Math.sqrt(square) : 0;
      if (!z.every(Number.isFinite) || !Number.isFinite(energy)) {
        throw new InputError("operator", `gives values that are not finite in ${precision}; use units nearer 1.`);
      }
      // The oldest solution leaves only now, so one that adds nothing does not shrink the span.
      this.#rotate.run({ overRho: isNew ? 1 / rho : 0, ...named("c", second), ...givens([...z, rho]) });
      if (isNew) this.#size = Math.min(this.#size + 1, this.#capacity);
    });
  }

  /** Forgets all solutions. Call it whenever the operator changes. */
  clear(): void {
    this.#assertIdle();
    this.#clear.run();
    this.#size = 0;
  }

  #coefficients(integrals: Readonly<Record<string, number>>): number[] {
    return Array.from({ length: this.#capacity }, (_, j) => integrals[`c${j}`] / this.#volume);
  }

  #check(solution: Field): void {
    requireGridField(this.#operator.grid, "solution", solution);
    if (solution.complex === this.#complex) return;
    throw new InputError(
      "solution",
      this.#complex
        ? "is real but the projection is complex; give a complex field."
        : "is complex but the projection is real; prepare it with complex: true.",
    );
  }

  #assertIdle(): void {
    this.assertLive("projection");
    if (this.#busy) throw new Error("This projection is still at work; await one call before making the next.");
  }

  async #alone(work: () => Promise<void>): Promise<void> {
    this.#assertIdle();
    this.#busy = true;
    try {
      await work();
    } finally {
      this.#busy = false;
    }
  }
}

/** Prepares initial guesses for many solves with one operator. It holds 2·capacity + 2 fields, and then allocates nothing. */
export function prepareProjection<S extends Space>(operator: Operator<S>, setup: ProjectionSetup = {}): Projection {
  requireOptions(setup, ["capacity", "complex"]);
  return new Projection(operator, setup);
}

function named(prefix: string, values: readonly number[]): Bindings {
  return Object.fromEntries(values.map((value, j) => [prefix + j, value]));
}

/** Σⱼ cⱼ·columnⱼ. */
function combination(columns: readonly Field[]): Expression {
  return add(...columns.map((column, j) => mul(variable(`c${j}`), column)));
}

/** The new columns: the normalized rest is appended, neighbours are rotated from the last pair on, and the last is dropped. */
function rotated(columns: readonly Field[], rest: Field): [Field, Expression][] {
  const assign: [Field, Expression][] = [];
  let carried = mul(OVER_RHO, sub(rest, combination(columns)));
  for (let j = columns.length - 1; j >= 0; j--) {
    const [cosine, sine] = [variable(`cosine${j}`), variable(`sine${j}`)];
    if (j + 1 < columns.length) assign.push([columns[j + 1], sub(mul(cosine, carried), mul(sine, columns[j]))]);
    carried = add(mul(cosine, columns[j]), mul(sine, carried));
  }
  return [...assign, [columns[0], carried]];
}

/** The rotations of neighbours that take z to a multiple of the first unit vector. */
function givens(z: readonly number[]): Bindings {
  const [cosines, sines]: number[][] = [[], []];
  let below = z[z.length - 1];
  for (let j = z.length - 2; j >= 0; j--) {
    const length = (z[j] < 0 ? -1 : 1) * Math.hypot(z[j], below);
    [cosines[j], sines[j]] = below === 0 ? [1, 0] : [z[j] / length, below / length];
    below = length;
  }
  return { ...named("cosine", cosines), ...named("sine", sines) };
}
