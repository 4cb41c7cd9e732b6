import { along, type Field, type Grid, mul } from "@sem/core";

/** ∫ |ψⱼ|² of each component. */
export function populationsOf(grid: Grid, state: Field): Promise<number[]> {
  const axis = grid.axes.findIndex(({ discrete }) => discrete);
  const { size } = grid.axes[axis];
  const norms = Array.from({ length: size }, (_, j) =>
    grid.norm(mul(along(axis, new Float64Array(size).fill(1, j, j + 1)), state)),
  );
  return Promise.all(norms.map(async (norm) => (await norm) ** 2));
}
