/** Mixed precision: the operators of an f64 grid, again on its f32 grid. */
import { disposable, type Field, leavesOf, type Owned, scoped, substitute, transfer } from "@sem/core";
import { type SplitOperator, splitOperator } from "./split-operator.js";

/**
 * H on the f32 grid of a mixed one, where a solver can do the rough work without moving a field. There is none for
 * another grid, or for an H with a coupling. Its solves count as those of H.
 */
export function singleOperator(H: SplitOperator): Promise<(SplitOperator & Owned) | undefined> {
  return scoped(async (scope) => {
    const { single } = H.separable;
    if (!single || H.coupling) return undefined;
    const copies = new Map<unknown, Field>();
    for (const leaf of leavesOf(H.remainder ?? 0)) {
      if (leaf.kind !== "field") continue;
      const copy = scope.keep(single.grid.field({ complex: leaf.complex }));
      await transfer(leaf, copy);
      copies.set(leaf, copy);
    }
    const remainder =
      H.remainder === undefined ? undefined : substitute(H.remainder, (leaf) => copies.get(leaf) ?? leaf);
    const operator = await splitOperator(single, { remainder });
    return disposable({ ...operator }, [...copies.values(), operator]);
  });
}
