import { abs2, type Expression, type Field, inner, mul, type Operator, scoped, sub } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { atTime, numberAt, partsOf } from "../formulas/time.js";
import type { ScaledOperator, StateIntegrals } from "../terms/term.js";
import type { GridOperators } from "./grid-operators.js";
import type { HamiltonianPlan } from "./plan.js";

/** A state of an H on a grid. */
export interface MeasuredState {
  readonly H: SplitOperator;
  /** Those of which H was built. */
  readonly operators: GridOperators;
  readonly psi: Field;
  /** The time at which the terms are taken (0). */
  readonly time?: number;
}

/**
 * The energy of each term of H, by its name. `parts` is the energy by parts, as a solver found it. A term that is alone
 * in its part has that energy, and costs nothing. Any other is measured, which takes at most two real arrays.
 */
export async function termEnergiesOf(
  { terms }: HamiltonianPlan,
  state: MeasuredState,
  parts: Readonly<Record<string, number>>,
): Promise<Record<string, number>> {
  const energies: Record<string, number> = {};
  let integrals: StateIntegrals | undefined;
  for (const term of terms) {
    if (terms.some((other) => other !== term && other.part === term.part)) {
      integrals ??= await integralsOf(state);
      energies[term.name] = await term.energy(integrals);
    } else energies[term.name] = parts[term.part] ?? 0;
  }
  return energies;
}

/** The integrals of a state. Each frees its work arrays when it ends. */
export async function integralsOf({ H, operators, psi, time = 0 }: MeasuredState): Promise<StateIntegrals> {
  const { grid, separable } = H;
  // Values are brought near 1 before they are squared, so that f32 holds them in any units.
  const scale = (await grid.norm(1)) / ((await grid.norm(psi)) || 1);
  const [scaled, density] = [mul(scale, psi), abs2(psi)];
  const integrate = async (integrand: Expression): Promise<number> => (await grid.integrate(integrand)) / scale / scale;
  const mean = (f: Expression): Promise<number> => integrate(mul(atTime(partsOf(f)[0], time), abs2(scaled)));
  const expectationOf = (operator: Pick<Operator, "apply">, less: Expression = 0): Promise<number> =>
    scoped((scope) => {
      const image = scope.own(grid.field({ complex: psi.complex }));
      operator.apply(psi, image);
      return integrate(inner(scaled, sub(mul(scale, image), mul(less, scaled))));
    });
  const pairingOf = (operator: Operator): Promise<number> =>
    scoped((scope) => {
      const [source, potential] = [0, 1].map(() => scope.own(grid.field()));
      grid.assign(source, density);
      operator.apply(source, potential);
      return mean(potential);
    });
  const summing =
    (measure: (operator: Operator) => Promise<number>) =>
    async (plans: readonly ScaledOperator[]): Promise<number> => {
      let sum = 0;
      for (const plan of plans) sum += numberAt(plan.factor, time) * (await measure(operators.unscaled(plan)));
      return sum;
    };
  return {
    density,
    mean,
    kinetic: () => expectationOf(separable, separable.potential),
    expectation: summing(expectationOf),
    pairing: summing(pairingOf),
  };
}
