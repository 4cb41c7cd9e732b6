import { type Axis, type Grid, polarPlane } from "@sem/core";

type Measured = Pick<Axis, "nodes" | "weights" | "range" | "radial" | "coefficient">;

/** κaπ²/L² of one axis, with its typical coefficient a. On the whole line, L is what the nodes cover. */
export function axisBoxEnergy({ weights, range, radial, coefficient }: Measured, kinetic: number): number {
  const length = radial ? range[1] - range[0] : weights.reduce((sum, weight) => sum + weight);
  return kinetic * (coefficient?.typical ?? 1) * (Math.PI / length) ** 2;
}

/** The least κπ²/L² of an axis, which is the scale of the kinetic energy of the lowest states. An angle has no length. */
export function boxEnergy(grid: Grid, kinetic: readonly number[]): number {
  const angle = polarPlane(grid)?.angle;
  return Math.min(...grid.axes.flatMap((axis, k) => (k === angle ? [] : axisBoxEnergy(axis, kinetic[k]))));
}

/** a/r² at the nodes of a radial axis. */
export function angularFactor({ nodes, coefficient }: Measured): Float64Array {
  return nodes.map((r, i) => (coefficient?.values[i] ?? 1) / (r * r));
}
