import { forEachEntry, grid, inner } from "@sem/core";
import { cpuReference } from "@sem/cpu-reference";
import { separable, splitOperator } from "@sem/direct";
import { qk } from "@sem/qk";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

/** −Δ + trap(x) + trap(y) + rest(x, y) on a square, with the trap as its separable part. */
export async function plane({
  trap = (x) => x * x,
  rest,
  half = 5,
  degree = 5,
  cells = 3,
  precision,
  boundary,
  backend,
}) {
  const axis = qk({ range: [-half, half], degree, cells, boundary });
  const space = grid(backend ?? (await cpuReference()), { x: axis, y: axis }, { precision });
  const profile = axis.nodes.map(trap);
  const part = await separable(space, { potentials: [profile, profile] });
  const H = await splitOperator(part, { remainder: rest && (await space.sample(rest)) });
  return { space, H, levels: (count) => denseLevels(axis, (x, y) => trap(x) + trap(y) + (rest?.(x, y) ?? 0), count) };
}

function denseLevels(axis, potential, count) {
  const { size, weights, nodes } = axis;
  const line = Matrix.zeros(size, size);
  forEachEntry(axis.stiffness(), (i, j, value) => line.set(i, j, value / Math.sqrt(weights[i] * weights[j])));
  const matrix = line
    .kroneckerSum(line)
    .add(Matrix.diag([...nodes].flatMap((x) => [...nodes].map((y) => potential(x, y)))));
  return new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues.slice(0, count);
}

export const bump = (height, a, b) => (x, y) => height * Math.exp(-((x - a) ** 2) - (y - b) ** 2);

export const largestGap = (found, expected) => Math.max(...expected.map((value, j) => Math.abs(value - found[j])));

/** The largest entry of the states' Gram matrix less the identity. */
export async function orthonormalityError(space, states) {
  const errors = states.flatMap((a, i) =>
    states.map(async (b, j) => Math.abs((await space.integrate(inner(a, b))) - Number(i === j))),
  );
  return Math.max(...(await Promise.all(errors)));
}
