import type { Axis, Grid } from "@sem/core";
import { polarPlane } from "@sem/core/internal";

type Measured = Pick<Axis, "nodes" | "weights" | "range" | "radial" | "coefficient">;

/** κaπ²/L² of one axis, with its typical coefficient a. On the whole line, L is what the nodes cover. */
export function axisBoxEnergy({ weights, range, radial, coefficient }: Measured, kinetic: number): number {
  const length = radial ? range[1] - range[0] : weights.reduce((sum, weight) => sum + weight);
  return kinetic * (coefficient?.typical ?? 1) * (Math.PI / length) ** 2;
}

/** The least κπ²/L² of an axis, which is the scale of the kinetic energy of the lowest states. An angle's L is its outer arc. */
export function boxEnergy(grid: Grid, kinetic: readonly number[]): number {
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  const factor = (k: number): number => (k === angle ? typicalAngularFactor(grid.axes[radius]) : 1);
  return Math.min(...grid.axes.map((axis, k) => axisBoxEnergy(axis, kinetic[k] * factor(k))));
}

/** The typical a of a radial axis, over the square of its outer radius. */
export function typicalAngularFactor({ coefficient, range }: Measured): number {
  return (coefficient?.typical ?? 1) / range[1] ** 2;
}

/** a/r² at the nodes of a radial axis. */
export function angularFactor({ nodes, coefficient }: Measured): Float64Array {
  return nodes.map((r, i) => (coefficient?.values[i] ?? 1) / (r * r));
}
