/** Mixed precision: the operators of an f64 grid, again on its f32 grid. */
import { call, type Field, type Grid, type Kernel, type Owned, Resource, scoped, variable } from "@sem/core";
import { leavesOf, substitute, transfer } from "@sem/core/internal";
import { type SplitOperator, splitOperator } from "./split-operator.js";

/** Carries fields to the f32 grid and back, scaled to stay within its range. It holds one field there. */
export class Ferry extends Resource {
  readonly #single: Grid;
  readonly #size: Kernel<"largest">;
  #field?: Field;

  constructor(grid: Grid, single: Grid) {
    super();
    this.#single = single;
    const parts = (["real", "imag"] as const).map((part) => call("abs", call(part, variable("input"))));
    this.#size = this.own(grid.kernel({ maxima: { largest: call("max", ...parts) } }));
    this.own({ dispose: () => this.#field?.dispose() });
  }

  /** output ← factor·work(input), for a linear `work` that acts in place. */
  async apply(input: Field, output: Field, factor: number, work: (field: Field) => void): Promise<void> {
    if (this.#field?.complex !== input.complex) {
      this.#field?.dispose();
      this.#field = this.#single.field({ complex: input.complex });
    }
    const size = (await this.#size.reduce({ input })).largest || 1;
    await transfer(input, this.#field, 1 / size);
    work(this.#field);
    await transfer(this.#field, output, size * factor);
  }
}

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
    const dispose = (): void => {
      for (const part of [operator, ...copies.values()]) part.dispose();
    };
    return { ...operator, dispose };
  });
}
