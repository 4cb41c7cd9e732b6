import {
  add,
  along,
  disposable,
  type Expression,
  type Field,
  type Grid,
  InputError,
  type Kernel,
  type Matrix,
  mul,
  type Operator,
  type Owned,
  type Product,
  Resource,
  requireInteger,
  requireOptions,
  variable,
} from "@sem/core";
import { polarPlane, rowMagnitudes } from "@sem/core/internal";
import { diagonalize, longAxisOf } from "../axis/bases.js";
import { AxisOperator } from "../axis/operator.js";
import { boxEnergy } from "../axis/scales.js";
import { type BandedInverse, bandedInverse } from "../functions/banded-inverse.js";
import { type BorderedInverse, borderedInverse } from "../functions/bordered.js";
import { MixedTransfer } from "../functions/mixed-transfer.js";
import { MULTIPLIERS } from "../functions/multipliers.js";
import { matricesPay, propagatorMatrices } from "../functions/propagator.js";
import { requireFinite, type ShiftOptions } from "../functions/shift.js";
import { type Mode, Spectrum } from "../functions/spectrum.js";
import { functionStep, type Step } from "../functions/steps.js";
import { type AngularTerm, PolarOperator } from "../polar/operator.js";
import { PolarSpectrum } from "../polar/spectrum.js";
import { polarInverse, polarTransform } from "../polar/steps.js";

/** The terms of A = Σₖ (−κₖ ∂ₖ² + Vₖ). */
export interface SeparableOptions {
  /** κ: one positive number, or one for each axis (1). */
  readonly kinetic?: number | readonly number[];
  /** For each axis, Vₖ at its nodes (0). That of an angle must be constant. */
  readonly potentials?: readonly (Float64Array | undefined)[];
}

/** A function of a separable operator, ready to be applied. */
export interface OperatorFunction extends Owned {
  /** Enqueues output ← f(A)·input, in place without `output`. `scalars` bind the variables of f. */
  apply(input: Field, output?: Field, scalars?: Readonly<Record<string, number>>): void;
}

/**
 * A sum of 1D operators, A = Σₖ (−κₖ ∂ₖ² + Vₖ). Any function of it is a dense product along each axis, a pointwise
 * factor, and the products back. The axes are diagonalized in f64. For a long one that waits until a function other than the inverse needs it.
 * In polar coordinates the angle's term has a factor a/r², so each angular mode has a radial operator of its own.
 */
export class Separable extends Resource implements Operator {
  /** The grid whose fields it acts on. */
  readonly grid: Grid;
  /** κ, for each axis. */
  readonly kinetic: readonly number[];
  /** For each axis, κM⁻¹S + diag Vₖ. */
  readonly axisMatrices: readonly Matrix[];
  /** With an angle: its matrix then holds no potential, and its term of A is that matrix times this factor. */
  readonly angular?: AngularTerm;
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
  readonly #polar?: PolarOperator;
  readonly #mixed?: MixedTransfer;
  readonly #products = new Map<string, Product>();
  readonly #transforms = new Map<keyof typeof MULTIPLIERS, Step>();
  #angularScalings?: readonly Kernel[];
  #diagonalized?: Spectrum | PolarSpectrum;
  /** Absent until it is first asked for, and null if no axis is solved banded. */
  #bandedInverse?: BandedInverse | null;
  #solves: number = 0;

  /** @internal */
  constructor(grid: Grid, operators: readonly AxisOperator[], polar?: PolarOperator) {
    super();
    this.grid = grid;
    this.#operators = operators;
    this.#polar = polar;
    this.angular = polar?.term;
    this.kinetic = polar?.kinetic ?? operators.map(({ kinetic }) => kinetic);
    this.axisMatrices = operators.map((operator) => operator.matrix());
    this.potential = add(...operators.map(({ potential }, k) => along(k, potential)));
    this.potentialMinimum = operators.reduce((sum, { floor }) => sum + floor, 0);
    const magnitudes = this.axisMatrices.map(rowMagnitudes);
    const { angle, radius = 0, factor = Float64Array.of(1) } = this.angular ?? {};
    this.rowMagnitude = add(
      ...magnitudes.map((sums, k) => (k === angle ? mul(along(radius, factor), along(k, sums)) : along(k, sums))),
    );
    this.normBound = magnitudes.reduce((bound, sums, k) => bound + most(sums) * (k === angle ? most(factor) : 1), 0);
    if (!Number.isFinite(this.normBound)) {
      throw new InputError("kinetic", "overflows on cells this small; use units in which the numbers are nearer 1.");
    }
    if (grid.single) {
      this.single = this.own(new Separable(grid.single, operators, polar));
      this.#mixed = this.own(new MixedTransfer(grid, grid.single));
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

  /** The least κπ²/L² of an axis: the scale of the kinetic energy of the lowest states. */
  get boxEnergy(): number {
    return boxEnergy(this.grid, this.kinetic);
  }

  /** How many times a function of A has been applied to a field. */
  get solves(): number {
    return this.#solves + (this.single?.solves ?? 0);
  }

  /** Diagonalizes a long axis now, with the help of the backend, which is faster than at its first use. */
  diagonalize(): Promise<void> {
    return diagonalize(this.grid, this.#operators, [this.angular?.radius]);
  }

  /** −Σₖ κₖ ∂ₖ² alone, as a new operator, which the caller disposes of. */
  withoutPotential(): Promise<Separable> {
    return separable(this.grid, { kinetic: this.kinetic });
  }

  /** Does now the set-up that the first `solve` would do. */
  prepare(): void {
    if (this.single) this.single.prepare();
    else if (!this.#banded) this.#builtIn("inverse");
  }

  /** Enqueues output ← A·input, or adds it to the output, with the banded matrices. The fields must differ. */
  apply(input: Field, output: Field, options: { readonly accumulate?: boolean } = {}): void {
    requireOptions(options, ["accumulate"]);
    const { accumulate = false } = options;
    this.assertLive("separable operator");
    if (input === output) throw new InputError("output", "is the input; apply the operator into another field.");
    this.axisMatrices.forEach((matrix, axis) => {
      const adds = accumulate || axis > 0;
      const key = `${axis} ${adds}`;
      const product =
        this.#products.get(key) ?? this.own(this.grid.backend.product(this.grid, { axis, matrix, accumulate: adds }));
      this.#products.set(key, product);
      // What the output holds is divided by the angle's factor beforehand, which spares a field.
      const [divide, multiply] = axis === this.angular?.angle ? this.#scalings(this.angular) : [];
      if (adds) divide?.run({ output });
      product.apply(input, output);
      multiply?.run({ output });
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

  /**
   * Prepares (A + shift)⁻¹ for the fields of `outer`, whose axis k has this grid's nodes from `firsts[k]` on, and at most
   * one more at each end. There is none with an angle, or unless A + shift is safely positive and the penalty in range.
   */
  bordered(outer: Grid, firsts: readonly number[], shift: number = 0): (BorderedInverse & Disposable) | undefined {
    const spectrum = this.#spectrum;
    if (spectrum instanceof PolarSpectrum) return undefined;
    const inverse = borderedInverse(this, spectrum, { outer, firsts, shift });
    if (!inverse) return undefined;
    const apply = (field: Field): void => {
      inverse.apply(field);
      this.#solves++;
    };
    return disposable({ penalty: inverse.penalty, apply }, [inverse]);
  }

  /** The same as `solve`, but on a mixed grid it runs in f32 on the device, and is only that accurate. */
  async precondition(input: Field, output: Field, options: ShiftOptions = {}): Promise<void> {
    const { single } = this;
    if (!single || !this.#mixed) return this.solve(input, output, options);
    const unit = this.zeroPoint;
    const work = (field: Field): void => single.solve(field, field, { ...options, scale: unit });
    await this.#mixed.apply(input, output, (options.scale ?? 1) / unit, work);
  }

  /** Enqueues output ← (A + shift)^exponent·input. Unless the exponent is whole, no eigenvalue may be negative. */
  power(input: Field, output: Field, options: ShiftOptions & { readonly exponent: number }): void {
    const { exponent, ...shifting } = options;
    requireFinite("exponent", exponent);
    const { offset, scale, cut } = this.#shifted(shifting, exponent < 0);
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
    requireOptions(z, ["real", "imaginary"]);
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
  propagator(time: number, { uses = Infinity }: { readonly uses?: number } = {}): OperatorFunction & Disposable {
    requireFinite("time", time);
    const { grid } = this;
    const spectrum = this.#spectrum;
    if (spectrum instanceof PolarSpectrum || !matricesPay(grid, spectrum, uses)) {
      const apply = (input: Field, output: Field = input): void =>
        this.exponential(input, output, { imaginary: -time });
      return disposable({ apply });
    }
    return this.#asFunction(grid.backend.transform(grid, { forward: propagatorMatrices(spectrum, time) }));
  }

  /** Prepares f(A), given f as an expression of λ and of variables. f must be finite at every eigenvalue. */
  functionOf(f: (lambda: Expression) => Expression): OperatorFunction & Disposable {
    const { lowest, unit } = this.#spectrum;
    return this.#asFunction(this.#transform((gap) => f(add(mul(gap, unit), lowest))));
  }

  /** The lowest `count` eigenpairs, ascending and counted with multiplicity. They take no field. */
  modes(count: number): Mode[] {
    requireInteger("count", count, 1, this.grid.size);
    return this.#spectrum
      .modes(count)
      .map(({ value, factors }) => ({ value, state: mul(...factors.map((factor, k) => along(k, factor))) }));
  }

  get #spectrum(): Spectrum | PolarSpectrum {
    this.assertLive("separable operator");
    this.#diagonalized ??= this.#polar
      ? new PolarSpectrum(this.grid, this.#polar)
      : new Spectrum(this.grid, this.#operators);
    return this.#diagonalized;
  }

  get #banded(): BandedInverse | null {
    if (this.#bandedInverse === undefined) {
      const [grid, spectrum] = [this.grid, this.#spectrum];
      const inverse = spectrum instanceof PolarSpectrum ? polarInverse(grid, spectrum) : bandedInverse(grid, spectrum);
      this.#bandedInverse = inverse ? this.own(inverse) : null;
    }
    return this.#bandedInverse;
  }

  /** The lowest eigenvalue of A + shift, and the size up to which eigenvalues are left out, both in the spectrum's unit. */
  #shifted(options: ShiftOptions, divides: boolean): { offset: number; scale: number; cut: number } {
    requireOptions(options, ["shift", "scale", "nullSpace"]);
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

  #builtIn(name: keyof typeof MULTIPLIERS): Step {
    const transform = this.#transforms.get(name) ?? this.own(this.#transform(MULTIPLIERS[name]));
    this.#transforms.set(name, transform);
    return transform;
  }

  #transform(factor: (gap: Expression) => Expression): Step {
    const [grid, spectrum] = [this.grid, this.#spectrum];
    if (spectrum instanceof PolarSpectrum) return polarTransform(grid, spectrum, factor);
    return functionStep(grid.backend, grid, spectrum, factor);
  }

  #scalings({ radius, factor }: AngularTerm): readonly Kernel[] {
    const output = variable("output");
    this.#angularScalings ??= [factor.map((value) => 1 / value), factor].map((values) =>
      this.own(this.grid.kernel({ assign: [[output, mul(output, along(radius, values))]] })),
    );
    return this.#angularScalings;
  }

  #asFunction(transform: Step): OperatorFunction & Disposable {
    const apply: OperatorFunction["apply"] = (input, output = input, scalars = {}) =>
      this.#run(transform, input, output, scalars);
    return disposable({ apply }, [transform]);
  }

  #run(transform: Step, input: Field, output: Field, scalars: Readonly<Record<string, number>>): void {
    this.assertLive("separable operator");
    transform.apply(input, output, scalars);
    this.#solves++;
  }
}

/** The operator Σₖ (−κₖ ∂ₖ² + Vₖ) on a grid. */
export async function separable(grid: Grid, options: SeparableOptions = {}): Promise<Separable> {
  requireOptions(options, ["kinetic", "potentials"]);
  const { kinetic = 1, potentials = [] } = options;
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
  const plane = polarPlane(grid);
  const polar = plane?.angle === undefined ? undefined : new PolarOperator(grid, plane.radius, plane.angle, operators);
  const own = polar?.operators ?? operators;
  await diagonalize(grid, own, [longAxisOf(grid, own), polar?.term.radius]);
  return new Separable(grid, own, polar);
}

function most(values: Float64Array): number {
  return values.reduce((a, b) => Math.max(a, b));
}
