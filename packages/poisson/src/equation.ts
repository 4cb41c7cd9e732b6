import {
  add,
  call,
  div,
  type Expression,
  evaluate,
  type Field,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  mul,
  type NodalValues,
  type Operator,
  type Owned,
  requireOptions,
  requirePositive,
  variable,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";
import { type OperatorFunction, type Separable, separable } from "@sem/direct";
import { annihilatesConstants } from "@sem/direct/internal";
import { type Coefficient, type Diffusion, diffusion } from "./diffusion.js";
import { type PoissonOptions, parsed } from "./options.js";

/** α + A, α + Aˢ, or α with a variable coefficient, where A is separable. */
export interface Equation extends Operator {
  readonly separable: Separable;
  readonly alpha: number | Field;
  /** The middle of the range of α. */
  readonly typicalAlpha: number;
  readonly leastAlpha: number;
  /** Whether it takes constants to zero. */
  readonly singular: boolean;
  readonly diffusion?: Diffusion;
  readonly fractional?: {
    readonly exponent: number;
    /** (Aˢ + shift)⁻¹, with the variable `shift`. It leaves out the constants if that is singular. */
    readonly inverse: OperatorFunction;
  };
}

const OPTIONS = ["alpha", "kinetic", "coefficient", "fractional", "separable", "constants"] as const;

/** Checks the options and builds the operator. What it holds is given to `keep`. */
export async function equationOf(
  grid: Grid,
  options: PoissonOptions,
  keep: <T extends Owned>(item: T) => T,
): Promise<Equation> {
  requireCompatible(grid, options);
  const { kinetic, constants, fractional: exponent = 1 } = options;
  const [alpha, typicalAlpha, leastAlpha] = await readAlpha(
    grid,
    parsed(grid, options.alpha ?? 0, "alpha", constants),
    keep,
  );
  const A = options.separable ?? keep(await separable(grid, { kinetic }));
  const coefficient = readCoefficient(grid, options);
  const variation = coefficient === undefined ? undefined : keep(await diffusion(grid, coefficient, A.kinetic));
  const hasConstants = annihilatesConstants(A);
  const singular = alpha === 0 && hasConstants;

  let [power, inverse]: (OperatorFunction | undefined)[] = [];
  if (exponent !== 1) {
    if (!hasConstants && !(A.lowest > 0)) {
      throw new InputError(
        "fractional",
        `is ${exponent}, but separable has the eigenvalue ${A.lowest}; make it positive.`,
      );
    }
    await A.diagonalize();
    // The eigenvalue of the constants is 0 only to rounding, which a small power would blow up.
    const cut = hasConstants ? (A.modes(Math.min(2, grid.size))[1]?.value ?? 1) / 2 : 0;
    const above = (lambda: Expression, value: Expression): Expression =>
      call("select", call("less", cut, lambda), value, 0);
    const raised = (lambda: Expression): Expression => above(lambda, call("pow", lambda, exponent));
    const inverted = (lambda: Expression): Expression => div(1, add(raised(lambda), variable("shift")));
    power = keep(A.functionOf(raised));
    inverse = keep(A.functionOf((lambda) => (singular ? above(lambda, inverted(lambda)) : inverted(lambda))));
  }
  const [from, to] = [variable("input"), variable("output")];
  const scale = keep(grid.kernel({ assign: [[to, add(power ? to : 0, mul(alpha, from))]] }));
  return {
    ...{ grid, separable: A, alpha, typicalAlpha, leastAlpha, singular, diffusion: variation },
    fractional: inverse && { exponent, inverse },
    apply(input: Field, output: Field): void {
      power?.apply(input, output);
      scale.run({ input, output });
      if (variation) variation.add(input, output);
      else if (!power) A.apply(input, output, { accumulate: true });
    },
  };
}

function requireCompatible(grid: Grid, options: PoissonOptions): void {
  if (!grid?.axes) throw new InputError("grid", "is not a grid; build one with grid() of @sem/core.");
  requireOptions(options, OPTIONS);
  const { fractional = 1, coefficient, separable: given, kinetic } = options;
  requirePositive("fractional", fractional);
  if (coefficient !== undefined && fractional !== 1) {
    throw new InputError(
      "fractional",
      "needs the eigenvalues of the operator, which a general coefficient hides; give coefficients to the axes instead.",
    );
  }
  if (!given) return;
  if (given.grid !== grid)
    throw new InputError("separable", "is not an operator on this grid; build it with separable().");
  if (kinetic !== undefined || coefficient !== undefined) {
    const key = kinetic === undefined ? "coefficient" : "kinetic";
    throw new InputError(
      key,
      "cannot go with separable, which is the whole differential operator; remove one of them.",
    );
  }
}

/** α as a number if it is constant, the middle of its range, and its least value. */
async function readAlpha(
  grid: Grid,
  values: NodalValues,
  keep: <T extends Owned>(item: T) => T,
): Promise<[number | Field, number, number]> {
  if (isExpression(values) && isComplex(values)) {
    throw new InputError("alpha", "is complex, so the operator would not be self-adjoint; give a real one.");
  }
  if (isExpression(values) && leavesOf(values).length === 0) {
    const [value] = evaluate(values).real;
    if (!Number.isFinite(value)) throw new InputError("alpha", `is ${value}; use a finite number.`);
    return [value, value, value];
  }
  const field = keep(await grid.sample(values, { key: "alpha" }));
  const { high, depth } = await grid.compute({ maxima: { high: field, depth: call("neg", field) } });
  if (high > -depth) return [field, (high - depth) / 2, -depth];
  field.dispose();
  return [high, high, high];
}

function readCoefficient(grid: Grid, { coefficient, constants }: PoissonOptions): Coefficient | undefined {
  if (coefficient === undefined || typeof coefficient === "function") return coefficient;
  const formula = parsed<Expression>(grid, coefficient, "coefficient", constants);
  if (isExpression(formula) && leavesOf(formula).every(({ kind }) => kind === "coordinate")) return formula;
  throw new InputError(
    "coefficient",
    "is needed between the nodes too; give a formula or a function of the coordinates.",
  );
}
