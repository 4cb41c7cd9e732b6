import {
  abs2,
  add,
  type Bindings,
  call,
  div,
  type Expression,
  type Field,
  mul,
  type Scope,
  sub,
  variable,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { localPotential } from "@sem/direct/internal";
import { type Flow, operatorAt } from "./flows.js";
import type { Damping, EvolveOptions } from "./options.js";

/** The flow of B = remainder + drive − i·absorber + the terms of the density. */
export interface PointwiseFlow extends Pick<Flow, "apply"> {
  /** Kρ, as the last flow or `refresh` left it. It is 0 without a nonlocal term. */
  readonly nonlocal: Expression;
  /** Computes Kρ from ψ as it is. */
  refresh(time: number): void;
}

const [DURATION, LOSS] = ["duration", "loss"].map(variable);

/** Whether B is more than 0. */
export function hasPointwisePart({ remainder }: SplitOperator, options: EvolveOptions): boolean {
  const { interaction = 0, drive, absorber, nonlinearity, nonlocal, damping } = options;
  return (
    interaction !== 0 || [remainder, drive, absorber, nonlinearity, nonlocal, damping].some((t) => t !== undefined)
  );
}

/**
 * Without an absorber or damping the flow leaves |ψ| as it is, so it is exact. With an absorber the density decays at a
 * known rate, and its mean over the flow keeps βρ and Kρ exact. What it holds is given to the scope.
 */
export function pointwiseFlow(H: SplitOperator, psi: Field, options: EvolveOptions, scope: Scope): PointwiseFlow {
  const { grid, remainder = 0 } = H;
  const { drive = 0, absorber, nonlocal, damping } = options;
  const growth = absorber === undefined ? undefined : mul(-1, LOSS, absorber);
  const stored = nonlocal || damping ? scope.own(grid.field()) : undefined;
  const field = nonlocal && scope.own(grid.field());
  const fading = growth === undefined || damping ? [] : [meanExponential(mul(2, growth))];
  const store = stored && scope.own(grid.kernel({ assign: [[stored, mul(abs2(psi), ...fading)]] }));
  const convolve = (time: number): void => field && stored && operatorAt(nonlocal, time).apply(stored, field);
  const prepare = (bindings: Bindings & { t: number }): void => {
    store?.run(bindings);
    convolve(bindings.t);
  };
  const gas = stored ? localPotential(options, stored) : localTerms(options, psi, fading);
  const energy = add(add(remainder, drive), ...[gas, field ?? 0].filter((term) => term !== 0));
  const shared = { nonlocal: field ?? 0, refresh: (t: number) => prepare({ t, loss: 0 }) };
  if (damping && stored) {
    const parts = { energy, growth, density: stored, prepare, convolve };
    return { ...shared, apply: dampedFlow(H, psi, damping, parts, scope) };
  }
  const kernel = scope.own(grid.kernel({ assign: [[psi, turned(psi, energy, growth)]] }));
  return {
    ...shared,
    apply(duration, t, loss) {
      const bindings = { duration, t, loss };
      if (stored) prepare(bindings);
      kernel.run(bindings);
    },
  };
}

/** βρ + f(ρ), for ρ = |ψ|² times the factors. */
function localTerms({ interaction = 0, nonlinearity }: EvolveOptions, psi: Field, factors: Expression[]): Expression {
  if (typeof interaction !== "number" || interaction === 0 || nonlinearity !== undefined) {
    return localPotential({ interaction, nonlinearity }, mul(abs2(psi), ...factors));
  }
  // β goes inside the square, which then stays in range in any units.
  return mul(Math.sign(interaction), abs2(mul(Math.sqrt(Math.abs(interaction)), psi)), ...factors);
}

/** The mean of exp(s·z) over s from 0 to 1. */
function meanExponential(z: Expression): Expression {
  return call("select", call("less", 1e-20, call("abs", z)), div(call("expm1", z), z), 1);
}

/** ψ·exp(growth − i·duration·energy). */
function turned(psi: Field, energy: Expression, growth?: Expression): Expression {
  const angle = mul(call("neg", DURATION), energy);
  const phase = call("complex", call("cos", angle), call("sin", angle));
  return growth === undefined ? mul(psi, phase) : mul(psi, phase, call("exp", growth));
}

interface DampedParts {
  /** The real part of B, in terms of `density`. */
  readonly energy: Expression;
  readonly growth?: Expression;
  readonly density: Field;
  /** Sets `density` to |ψ|², and convolves it. */
  prepare(bindings: Bindings & { t: number }): void;
  convolve(time: number): void;
}

/** The exponential midpoint rule, of order 2: B is taken at the density that half the flow gives. */
function dampedFlow(
  { grid, separable }: SplitOperator,
  psi: Field,
  { rate, chemicalPotential }: Damping,
  { energy, growth = 0, density, prepare, convolve }: DampedParts,
  scope: Scope,
): Flow["apply"] {
  const keepsNorm = chemicalPotential === undefined;
  const excess = keepsNorm ? energy : add(energy, separable.lowest - chemicalPotential);
  const exponent = sub(growth, mul(DURATION, rate, excess));
  const halfway = mul(density, call("exp", exponent));
  const predict = scope.own(
    grid.kernel<"before" | "after">({
      assign: [[density, halfway]],
      integrals: keepsNorm ? { before: density, after: halfway } : {},
    }),
  );
  const rescale = scope.own(grid.kernel({ assign: [[density, mul(variable("factor"), density)]] }));
  const advance = scope.own(
    grid.kernel({ assign: [[psi, turned(psi, sub(energy, chemicalPotential ?? 0), exponent)]] }),
  );
  return (duration, t, loss) => {
    const bindings = { duration, t, loss };
    const finish = (): void => {
      convolve(t);
      advance.run(bindings);
    };
    prepare(bindings);
    if (keepsNorm) {
      return predict.reduce(bindings).then(({ before, after }) => {
        rescale.run({ factor: before / after });
        finish();
      });
    }
    predict.run(bindings);
    return finish();
  };
}
