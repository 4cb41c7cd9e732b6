import { add, call, div, type Expression, mul } from "@sem/core";
import type { SplitOperator } from "@sem/direct";

/** The remainder counts as a barrier where it exceeds this share of the row of A₁. */
const BARRIER = 0.1;

/**
 * The factor D of the preconditioner D(A₁ − σ)⁻¹D, if the remainder has a barrier or a spike. A₁ does not know of it, so
 * (A₁ − σ)⁻¹ alone puts values there that cost much energy and allow only short steps.
 */
export async function barrierDamping({ grid, separable, remainder }: SplitOperator): Promise<Expression | undefined> {
  if (remainder === undefined) return undefined;
  const height = div(call("max", remainder, 0), mul(BARRIER, add(separable.rowMagnitude, separable.zeroPoint)));
  const { highest } = await grid.compute({ maxima: { highest: height } });
  return highest > 1 ? div(1, call("sqrt", add(1, height))) : undefined;
}
