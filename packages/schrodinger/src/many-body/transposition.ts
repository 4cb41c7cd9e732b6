import { along, call, type Expression, type Field, type Grid, type Scope, sparseMatrix, variable } from "@sem/core";

/** Rearranges a field in place, with the help of another. */
export type Move = (field: Field, work: Field) => void;

const [FIELD, WORK] = ["field", "work"].map(variable);

/**
 * Swaps two axes of n points each. A backend cannot do that, but it can shift lines. Three shears modulo n and a
 * reflection make the transposition, and a shear shifts each line by the bits of its index in turn. It only copies.
 */
export function transposition(grid: Grid, a: number, b: number, own: Scope["own"]): Move {
  const n = grid.shape[a];
  const moving = (axis: number, source: (i: number) => number, mask: Expression): Move => {
    const matrix = sparseMatrix(n, n, (put) => {
      for (let i = 0; i < n; i++) put(i, ((source(i) % n) + n) % n, 1);
    });
    const product = own(grid.backend.product(grid, { axis, matrix }));
    const choose = own(grid.kernel({ assign: [[FIELD, call("select", mask, WORK, FIELD)]] }));
    return (field, work) => {
      product.apply(field, work);
      choose.run({ field, work });
    };
  };
  const shear = (axis: number, by: number, direction: number): Move[] =>
    Array.from({ length: Math.ceil(Math.log2(n)) }, (_, bit) => {
      const isSet = new Float64Array(n).map((_, i) => (i >> bit) & 1);
      return moving(axis, (i) => i + direction * 2 ** bit, along(by, isSet));
    });
  const outer = shear(a, b, 1);
  const moves = [...outer, ...shear(b, a, -1), ...outer, moving(a, (i) => -i, 1)];
  return (field, work) => {
    for (const move of moves) move(field, work);
  };
}
