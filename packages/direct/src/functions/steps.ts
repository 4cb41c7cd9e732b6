/** The two ways to apply a function of a sum of 1D operators. */
import {
  type Backend,
  type CondensedMatrix,
  type Expression,
  type Field,
  type Layout,
  type LineSolve,
  type Matrix,
  type Owned,
  Resource,
  type Transform,
} from "@sem/core";

/** Prepared work that takes one field to another, which may be the same. */
export interface Step extends Owned {
  apply(input: Field, output: Field, scalars: Readonly<Record<string, number>>): void;
}

/** For each axis of a layout, its eigenvectors and its eigenvalues above the lowest. */
export interface Diagonal {
  basis(k: number): { readonly forward: Matrix; readonly backward: Matrix };
  gaps(k: number): Float64Array;
}

/** All axes forward, a factor of the sum of the gaps, and all axes back. */
export function functionStep(
  backend: Backend,
  layout: Layout,
  diagonal: Diagonal,
  factor: (gap: Expression) => Expression,
): Step {
  const bases = layout.shape.map((_, k) => diagonal.basis(k));
  return backend.transform(layout, {
    forward: bases.map(({ forward }) => forward),
    multiplier: { spectrum: bases.map((_, k) => diagonal.gaps(k)), factor },
    backward: bases.map(({ backward }) => backward),
  });
}

/** All axes but one forward, a banded solve along that one, and the others back. */
export class LineStep extends Resource implements Step {
  readonly #transforms: readonly Transform[];
  readonly #lines: LineSolve;

  constructor(backend: Backend, layout: Layout, diagonal: Diagonal, axis: number, matrix: CondensedMatrix) {
    super();
    const { shape } = layout;
    const gaps = shape.map((n, k) => (k === axis ? new Float64Array(n) : diagonal.gaps(k)));
    const bases = shape.map((_, k) => (k === axis ? undefined : diagonal.basis(k)));
    try {
      this.#lines = this.own(backend.lineSolve(layout, { axis, matrix, spectrum: gaps }));
      this.#transforms = (shape.length > 1 ? (["forward", "backward"] as const) : []).map((way) =>
        this.own(backend.transform(layout, { forward: bases.map((basis) => basis?.[way]) })),
      );
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  apply(input: Field, output: Field, scalars: Readonly<Record<string, number>>): void {
    const [forward, backward] = this.#transforms;
    forward?.apply(input, output);
    this.#lines.apply(forward ? output : input, output, scalars);
    backward?.apply(output);
  }
}
