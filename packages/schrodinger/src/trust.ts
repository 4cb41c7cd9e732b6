import {
  abs2,
  add,
  along,
  contract,
  type Expression,
  type Field,
  type Grid,
  grid as gridOf,
  type Matrix,
  mul,
  scoped,
  sparseMatrix,
} from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { total } from "./nodes.js";

/** How far a state can be trusted along one axis. Both numbers are estimates. */
export interface AxisTrust {
  /** The name of the axis. */
  readonly axis: string;
  /** The relative error of the state, from the decay of its finest modes. It is 0 if the axis does not tell them. */
  readonly resolution: number;
  /** For the lower and the upper end: the energy with which the state presses on it, over its kinetic scale. */
  readonly walls: readonly [number, number];
  /** For each end, whether the potential rises towards it, so that it probably stands in for open space. */
  readonly confined: readonly [boolean, boolean];
}

/** Larger grids are judged on some of their lines. */
const MOST_NODES = 2 ** 25;

/** Checks a state for a box that is too small and a grid that is too coarse, axis by axis. */
export async function trust(H: SplitOperator, state: Field): Promise<AxisTrust[]> {
  const { grid, separable, remainder = 0, potentialMinimum } = H;
  const { zeroPoint, kinetic } = separable;
  const norm = await grid.norm(state);
  if (!(norm > 0 && norm < Infinity)) return [];
  const volume = grid.axes.reduce((product, { weights }) => product * total(weights), 1);
  const density = abs2(mul(state, Math.sqrt(volume) / norm));
  const height = mul(add(separable.potential, remainder, -potentialMinimum), 1 / zeroPoint);
  const integrals: Record<string, Expression> = { mean: mul(density, height) };
  grid.axes.forEach(({ size, weights }, k) => {
    for (const [end, node] of [0, size - 1].entries()) {
      const face = mul(density, along(k, new Float64Array(size).fill(total(weights) / weights[node], node, node + 1)));
      Object.assign(integrals, { [`density ${k} ${end}`]: face, [`height ${k} ${end}`]: mul(face, height) });
    }
  });
  const sums = await grid.compute({ integrals });
  const found: AxisTrust[] = [];
  for (const [k, { range, nodes, weights, discrete }] of grid.axes.entries()) {
    const length = total(weights);
    const [lower, upper] = [nodes[0], nodes[nodes.length - 1]].map((node, end) => {
      const face = sums[`density ${k} ${end}`];
      const rise = zeroPoint * (sums[`height ${k} ${end}`] / face - sums.mean / volume);
      const confined = !discrete && rise > 0.01 * zeroPoint;
      // Beyond the end the density would fall off over this length.
      const decay = Math.min(Math.sqrt(kinetic[k] / Math.max(rise, 0)) / 2 || length, length);
      // At a Dirichlet end the density over the gap squared is |ψ′|². Elsewhere the decay gives the slope.
      const gap = Math.abs(range[end] - node);
      const isWall = gap > 0 && (nodes[0] > range[0] || length < (range[1] - range[0]) * (1 - 1e-12));
      const slope = face / volume / length / (isWall ? gap : 2 * decay) ** 2;
      return { energy: (kinetic[k] * slope * decay) / (zeroPoint * (1 + sums.mean / volume)), confined };
    });
    const resolution = (await resolutionError(grid, state, k)) / norm;
    found.push({
      axis: grid.names[k],
      resolution,
      walls: [lower.energy, upper.energy],
      confined: [lower.confined, upper.confined],
    });
  }
  return found;
}

/** The norm of the first modes that the axis lacks, if the modes go on falling as its last ones do. */
async function resolutionError(grid: Grid, state: Field, k: number): Promise<number> {
  const bands = grid.axes[k].finestModes?.();
  if (!bands) return 0;
  const thinned = grid.shape.indexOf(Math.max(...grid.shape.with(k, 0)));
  const stride =
    thinned === k ? 1 : Math.min(Math.ceil(grid.size / MOST_NODES) | 1, Math.ceil(grid.shape[thinned] / 16));
  const sizes: number[] = [];
  for (const band of bands) {
    const matrices = grid.axes.map(({ size }, axis): Matrix | undefined => {
      if (axis === k) return band;
      if (axis !== thinned || stride === 1) return undefined;
      return sparseMatrix(Math.ceil(size / stride), size, (put) => {
        for (let row = 0; row * stride < size; row++) put(row, row * stride, 1);
      });
    });
    const weights = grid.axes.map((axis, j) =>
      j === k
        ? Float64Array.of(1)
        : j === thinned
          ? axis.weights.filter((_, i) => i % stride === 0).map((w) => w * stride)
          : axis.weights,
    );
    sizes.push(
      await scoped((scope) =>
        weightedNorm(scope.own(contract(state, matrices)), weights.with(k, new Float64Array(band.rows).fill(1))),
      ),
    );
  }
  return sizes[0] * Math.min(sizes[0] / sizes[1] || 0, 1);
}

function weightedNorm(field: Field, weights: readonly Float64Array[]): Promise<number> {
  const axes = weights.map((own, k) => [`x${k}`, { size: own.length, nodes: own, weights: own }]);
  return gridOf(field.backend, Object.fromEntries(axes), { precision: field.precision }).norm(field);
}
