import type { Grid, Scope } from "@sem/core";
import { type Hamiltonian, hamiltonian } from "@sem/schrodinger";
import type { Setting } from "../domain/setting.js";
import { GridOperators, sumArrays } from "./grid-operators.js";
import type { HamiltonianPlan } from "./plan.js";
import { isDiagonalized } from "./separability.js";

/** The linear terms of an H that does not depend on the time. */
export interface OperatorPlan {
  /** Whether all of it is diagonalized, so that no iteration is needed. */
  readonly separable: boolean;
  /** Whether it has a term that is not pointwise. */
  readonly coupled: boolean;
  /** The real arrays in each of its fields. */
  readonly planes: number;
  /** The full-size arrays that it holds at most. */
  readonly arrays: number;
  /** Builds it on a grid, and diagonalizes its separable part. It is given to the scope. */
  build(grid: Grid, scope: Scope, operators?: GridOperators): Promise<Hamiltonian>;
}

/** Plans the operator of the linear terms. */
export function planOperator(plan: HamiltonianPlan, setting: Setting): OperatorPlan {
  const { kinetic, potential, separablePart, coupling } = plan;
  const diagonalized = isDiagonalized(plan, setting);
  const planes = coupling.some(({ complex }) => complex) ? 2 : 1;
  return {
    separable: diagonalized && coupling.length === 0,
    coupled: coupling.length > 0,
    planes,
    arrays: (diagonalized ? 0 : 1) + sumArrays(coupling, planes),
    async build(grid, scope, operators = new GridOperators(grid, scope)) {
      const here = {
        coupling: operators.sum(coupling),
        potential: await setting.formulas.on(grid, potential, scope),
        separable: separablePart && (await setting.formulas.on(grid, separablePart, scope)),
      };
      const H = scope.own(await hamiltonian(grid, { kinetic, ...here }));
      H.separable.prepare();
      return H;
    },
  };
}
