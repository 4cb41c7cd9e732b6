import { type Field, type Grid, type Kernel, Resource, transfer, variable } from "@sem/core";
import { magnitude } from "@sem/core/internal";

/** Transfers fields to the f32 grid and back, scaled to stay within its range. It holds one field there. */
export class MixedTransfer extends Resource {
  readonly #single: Grid;
  readonly #size: Kernel<"largest">;
  #field?: Field;

  constructor(grid: Grid, single: Grid) {
    super();
    this.#single = single;
    this.#size = this.own(grid.kernel({ maxima: { largest: magnitude(variable("input")) } }));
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
