import type { Grid, Operator, Scope } from "@sem/core";
import { type OperatorSum, operatorSum } from "@sem/direct";
import type { ScaledOperator } from "../terms/term.js";

/** The operators of an H on one grid. Each is built once, and given to the scope. */
export class GridOperators {
  readonly #grid: Grid;
  readonly #scope: Pick<Scope, "own">;
  readonly #built = new Map<ScaledOperator, Operator>();

  constructor(grid: Grid, scope: Pick<Scope, "own">) {
    this.#grid = grid;
    this.#scope = scope;
  }

  /** One operator, without its factor. */
  unscaled(plan: ScaledOperator): Operator {
    const operator = this.#built.get(plan) ?? this.#scope.own(plan.build(this.#grid));
    this.#built.set(plan, operator);
    return operator;
  }

  /** The sum of some operators with their factors, if there are any. */
  sum(plans: readonly ScaledOperator[]): OperatorSum | undefined {
    if (plans.length === 0) return undefined;
    return this.#scope.own(operatorSum(plans.map((plan) => ({ factor: plan.factor, operator: this.unscaled(plan) }))));
  }
}

/** The real full-size arrays that the sum of some operators holds, when it acts on fields of `planes` arrays. */
export function sumArrays(plans: readonly ScaledOperator[], planes: number): number {
  return plans.reduce((sum, { arrays }) => sum + arrays, plans.length > 1 ? planes : 0);
}
