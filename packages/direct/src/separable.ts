import {
  add,
  along,
  call,
  div,
  type Expression,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  type Matrix,
  mul,
  type Operator,
  type Owned,
  type Product,
  Resource,
  requireInteger,
  type Transform,
  variable,
} from "@sem/core";
import { AxisOperator } from "./axis-operator.js";
import { BandedInverse, bandedAxis } from "./banded-inverse.js";
import { diagonalize, longAxisOf } from "./bases.js";
import { Ferry } from "./mixed.js";
import { matricesPay, propagatorMatrices } from "./propagator.js";
import { type Mode, Spectrum } from "./spectrum.js";

/** The terms of A = Σₖ (−κₖ ∂ₖ² + Vₖ). */
export interface SeparableOptions {
  /** κ: one positive number, or one for each axis (1). */
  readonly kinetic?: number | readonly number[];
  /** For each axis, Vₖ at its nodes (0). */
  readonly potentials?: readonly (Float64Array | undefined)[];
}

/** Options of a solve or a power. */
export interface ShiftOptions {
  /** The number added to A (0). */
  readonly shift?: number;
  /** A number that multiplies the result, at no cost (1). */
  readonly scale?: number;
  /**
   * What to do if A + shift has eigenvalues that are 0 to rounding: throw an `InputError` (the default), or leave those
   * modes out of the input and the result, which gives the pseudo-inverse.
   */
  readonly nullSpace?: "refuse" | "project";
}

/** A function of a separable operator, ready to be applied. */
export interface OperatorFunction extends Owned {
  /** Enqueues output ← f(A)·input, in place without `output`. `scalars` bind the variables of f. */
  apply(input: Field, output?: Field, scalars?: Readonly<Record<string, number>>): void;
}

const [OFFSET, SCALE, CUT, RATE, PHASE] = ["offset", "scale", "cut", "rate", "phase"].map(variable);
const [EXPONENT, TURN] = ["exponent", "turn"].map(variable);

const outsideNullSpace = (value: Expression, factor: Expression): Expression =>
  call("select", call("less", CUT, call("abs", value)), factor, 0);

/** The built-in multipliers, as functions of (λ − lowest)/unit. Each is prepared when it is first used. */
const MULTIPLIERS = {
  inverse: (gap: Expression): Expression => div(SCALE, add(gap, OFFSET)),
  pseudoInverse: (gap: Expression): Expression => outsideNullSpace(add(gap, OFFSET), div(SCALE, add(gap, OFFSET))),
  power: (gap: Expression): Expression =>
    outsideNullSpace(add(gap, OFFSET), mul(SCALE, call("pow", add(gap, OFFSET), EXPONENT))),
  exponential: (gap: Expression): Expression => call("exp", add(mul(RATE, gap), OFFSET)),
  complexExponential: (gap: Expression): Expression =>
    call("exp", call("complex", add(mul(RATE, gap), OFFSET), add(mul(TURN, gap), PHASE))),
} as const;

/**
 * A sum of 1D operators, A = Σₖ (−κₖ ∂ₖ² + Vₖ). Any function of it is a dense product along each axis, a pointwise
 * factor, and the products back. The axes are diagonalized in f64. For a long one that waits until a function other than the inverse needs it.
 */
export class Separable extends Resource implements Operator {
  /** The grid whose fields it acts on. */
  readonly grid: Grid;
  /** κ, for each axis. */
  readonly kinetic: readonly number[];
  /** For each axis, κM⁻¹S + diag Vₖ. */
  readonly axisMatrices: readonly Matrix[];
  /** Σₖ Vₖ. */
  readonly potential: Expression;
  /** The least value of Σₖ Vₖ at a node. */
  readonly potentialMinimum: number;
  /** At each node, the sum of the magnitudes in its row of A. Rounding in `apply` is relative to this. */
  readonly rowMagnitude: Expression;
  /** An upper bound on the magnitudes of the eigenvalues: the largest `rowMagnitude`. */
  readonly normBound: number;
  /** On a mixed grid: A in f32, on the device. */
  readonly single?: Separable;
  readonly #operators: readonly AxisOperator[];
  readonly #ferry?: Ferry;
  readonly #products = new Map<string, Product>();
  readonly #transforms = new Map<keyof typeof MULTIPLIERS, Transform>();
  #diagonalized?: Spectrum;
  /** Absent until it is first asked for, and null if no axis is solved banded. */
  #bandedInverse?: BandedInverse | null;
  #solves: number = 0;

  /** @internal */
  constructor(grid: Grid, operators: readonly AxisOperator[]) {
    super();
    this.grid = grid;
    this.#operators = operators;
    this.kinetic = operators.map(({ kinetic }) => kinetic);
    this.axisMatrices = operators.map((operator) => operator.matrix());
    this.potential = add(...operators.map(({ potential }, k) => along(k, potential)));
    this.potentialMinimum = operators.reduce((sum, { floor }) => sum + floor, 0);
    const magnitudes = this.axisMatrices.map(rowMagnitudes);
    this.rowMagnitude = add(...magnitudes.map((sums, k) => along(k, sums)));
    this.normBound = magnitudes.reduce((bound, sums) => bound + sums.reduce((a, b) => Math.max(a, b)), 0);
    if (!Number.isFinite(this.normBound)) {
      throw new InputError("kinetic", "overflows on cells this small; use units in which the numbers are nearer 1.");
    }
    if (grid.single) {
      this.single = this.own(new Separable(grid.single, operators));
      this.#ferry = this.own(new Ferry(grid, grid.single));
    }
  }

  /** The lowest eigenvalue. */
  get lowest(): number {
    return this.#spectrum.lowest;
  }

  /** The scale of the low energies: `lowest` − `potentialMinimum`, or the least κπ²/L² of an axis if that is more. */
  get zeroPoint(): number {
    return this.#spectrum.zeroPoint;
  }

  /** How many times a function of A has been applied to a field. */
  get solves(): number {
    return this.#solves + (this.single?.solves ?? 0);
  }

  /** Diagonalizes a long axis now, with the help of the backend, which is faster than at its first use. */
  diagonalize(): Promise<void> {
    return diagonalize(this.grid, this.#operators);
  }

  /** Does now the set-up that the first `solve` would do. */
  prepare(): void {
    if (this.single) this.single.prepare();
    else if (!this.#banded) this.#builtIn("inverse");
  }

  /** Enqueues output ← A·input, or adds it to the output, with the banded matrices. The fields must differ. */
  apply(input: Field, output: Field, { accumulate = false }: { readonly accumulate?: boolean } = {}): void {
    this.assertLive("separable operator");
    if (input === output) throw new InputError("output", "is the input; apply the operator into another field.");
    this.axisMatrices.forEach((matrix, axis) => {
      const options = { axis, matrix, accumulate: accumulate || axis > 0 };
      const key = `${axis} ${options.accumulate}`;
      const product = this.#products.get(key) ?? this.own(this.grid.backend.product(this.grid, options));
      this.#products.set(key, product);
      product.apply(input, output);
    });
  }

  /** Enqueues output ← (A + shift)⁻¹·input, in place without `output`. It needs no other field. */
  solve(input: Field, output: Field = input, options: ShiftOptions = {}): void {
    const { offset, scale, cut } = this.#shifted(options, true);
    const transform = this.#banded?.suits(offset, cut)
      ? this.#banded
      : this.#builtIn(cut > 0 ? "pseudoInverse" : "inverse");
    this.#run(transform, input, output, { offset, cut, scale: scale / this.#spectrum.unit });
  }

  /** The same as `solve`, but on a mixed grid it runs in f32 on the device, and is only that accurate. */
  async precondition(input: Field, output: Field, options: ShiftOptions = {}): Promise<void> {
    const { single } = this;
    if (!single || !this.#ferry) return this.solve(input, output, options);
    const unit = this.zeroPoint;
    const work = (field: Field): void => single.solve(field, field, { ...options, scale: unit });
    await this.#ferry.apply(input, output, (options.scale ?? 1) / unit, work);
  }

  /** Enqueues output ← (A + shift)^exponent·input. Unless the exponent is whole, no eigenvalue may be negative. */
  power(input: Field, output: Field, options: ShiftOptions & { readonly exponent: number }): void {
    const { exponent } = options;
    requireFinite("exponent", exponent);
    const { offset, scale, cut } = this.#shifted(options, exponent < 0);
    const { unit } = this.#spectrum;
    if (offset < -cut && !Number.isInteger(exponent)) {
      throw new InputError(
        "exponent",
        `is ${exponent}, but the operator has the negative eigenvalue ${offset * unit}; ` +
          `use a whole exponent, or a shift above ${-this.lowest}.`,
      );
    }
    const scalars = { offset, exponent, scale: scale * unit ** exponent, cut: exponent === 0 ? -1 : cut };
    this.#run(this.#builtIn("power"), input, output, scalars);
  }

  /**
   * Enqueues output ← exp(z·A)·input with z = real + i·imaginary: `{ real: -t }` diffuses and `{ imaginary: -t }`
   * propagates a wave function. An imaginary part takes complex fields.
   */
  exponential(input: Field, output: Field, z: { readonly real?: number; readonly imaginary?: number }): void {
    if (typeof z !== "object") throw new InputError("z", `is ${z}; give { real } or { imaginary }, or both.`);
    const { real = 0, imaginary = 0 } = z;
    requireFinite("real", real);
    requireFinite("imaginary", imaginary);
    const { lowest, unit } = this.#spectrum;
    const phase = Math.atan2(Math.sin(imaginary * lowest), Math.cos(imaginary * lowest));
    const scalars = { rate: real * unit, offset: real * lowest, turn: imaginary * unit, phase };
    this.#run(this.#builtIn(imaginary === 0 ? "exponential" : "complexExponential"), input, output, scalars);
  }

  /**
   * Prepares exp(−i·time·A) for complex fields. If it is to be applied often enough (`uses`, by default without end), it
   * becomes one complex matrix for each axis, which is faster than `exponential`.
   */
  propagator(time: number, { uses = Infinity }: { readonly uses?: number } = {}): OperatorFunction {
    requireFinite("time", time);
    const { grid } = this;
    if (!matricesPay(grid, this.#spectrum, uses)) {
      return { apply: (input, output = input) => this.exponential(input, output, { imaginary: -time }), dispose() {} };
    }
    return this.#asFunction(grid.backend.transform(grid, { forward: propagatorMatrices(this.#spectrum, time) }));
  }

  /** Prepares f(A), given f as an expression of λ and of variables. f must be finite at every eigenvalue. */
  functionOf(f: (lambda: Expression) => Expression): OperatorFunction {
    const { lowest, unit } = this.#spectrum;
    return this.#asFunction(this.#transform((gap) => f(add(mul(gap, unit), lowest))));
  }

  /** The lowest `count` eigenpairs, ascending and counted with multiplicity. They take no field. */
  modes(count: number): Mode[] {
    requireInteger("count", count, 1, this.grid.size);
    return this.#spectrum.modes(count);
  }

  get #spectrum(): Spectrum {
    this.assertLive("separable operator");
    this.#diagonalized ??= new Spectrum(this.grid, this.#operators);
    return this.#diagonalized;
  }

  get #banded(): BandedInverse | null {
    if (this.#bandedInverse === undefined) {
      const axis = bandedAxis(this.grid, this.#spectrum);
      this.#bandedInverse = axis === undefined ? null : this.own(new BandedInverse(this.grid, this.#spectrum, axis));
    }
    return this.#bandedInverse;
  }

  /** The lowest eigenvalue of A + shift, and the size up to which eigenvalues are left out, both in the spectrum's unit. */
  #shifted(options: ShiftOptions, divides: boolean): { offset: number; scale: number; cut: number } {
    const { shift = 0, scale = 1, nullSpace = "refuse" } = options;
    requireFinite("shift", shift);
    requireFinite("scale", scale);
    if (nullSpace !== "refuse" && nullSpace !== "project") {
      throw new InputError("nullSpace", `is ${nullSpace}; use "refuse" or "project".`);
    }
    const spectrum = this.#spectrum;
    const singular = spectrum.isSingular(shift);
    if (singular && divides && nullSpace === "refuse") {
      throw new InputError(
        shift === 0 ? "potential" : "shift",
        `makes the operator singular: an eigenvalue is 0 to rounding in ${this.grid.precision}. Add a constant to ` +
          'the potential or the shift, use a Dirichlet end, or leave the null space out with nullSpace: "project".',
      );
    }
    const cut = singular ? (2 * spectrum.resolution(shift)) / spectrum.unit : 0;
    return { offset: (spectrum.lowest + shift) / spectrum.unit, scale, cut };
  }

  #builtIn(name: keyof typeof MULTIPLIERS): Transform {
    const transform = this.#transforms.get(name) ?? this.own(this.#transform(MULTIPLIERS[name]));
    this.#transforms.set(name, transform);
    return transform;
  }

  #transform(factor: (gap: Expression) => Expression): Transform {
    const bases = this.grid.axes.map((_, k) => this.#spectrum.basis(k));
    const gaps = bases.map((_, k) => this.#spectrum.gaps(k));
    return this.grid.backend.transform(this.grid, {
      forward: bases.map(({ forward }) => forward),
      multiplier: { spectrum: gaps, factor },
      backward: bases.map(({ backward }) => backward),
    });
  }

  #asFunction(transform: Transform): OperatorFunction {
    return {
      apply: (input, output = input, scalars = {}) => this.#run(transform, input, output, scalars),
      dispose: () => transform.dispose(),
    };
  }

  #run(
    transform: Transform | BandedInverse,
    input: Field,
    output: Field,
    scalars: Readonly<Record<string, number>>,
  ): void {
    this.assertLive("separable operator");
    transform.apply(input, output, scalars);
    this.#solves++;
  }
}

/** The operator Σₖ (−κₖ ∂ₖ² + Vₖ) on a grid. */
export async function separable(grid: Grid, options: SeparableOptions = {}): Promise<Separable> {
  const { kinetic = 1, potentials = [], ...rest } = options;
  const [unknown] = Object.keys(rest);
  if (unknown) throw new InputError(unknown, "is not an option; use kinetic and potentials.");
  const count = grid.axes.length;
  if (typeof kinetic !== "number" && kinetic?.length !== count) {
    throw new InputError("kinetic", `does not fit the axes; give one number, or a list of ${count}.`);
  }
  if (!Array.isArray(potentials) || potentials.length > count) {
    throw new InputError("potentials", `does not fit the axes; give a list of at most ${count} arrays.`);
  }
  const operators = grid.axes.map(
    (axis, k) =>
      new AxisOperator(axis, typeof kinetic === "number" ? kinetic : kinetic[k], potentials[k], `potentials.${k}`),
  );
  await diagonalize(grid, operators, longAxisOf(grid, operators));
  return new Separable(grid, operators);
}

function rowMagnitudes(matrix: Matrix): Float64Array {
  const sums = new Float64Array(matrix.rows);
  forEachEntry(matrix, (row, _, value) => {
    sums[row] += Math.abs(value);
  });
  return sums;
}

function requireFinite(key: string, value: number): void {
  if (!Number.isFinite(value)) throw new InputError(key, `is ${value}; use a finite number.`);
}
