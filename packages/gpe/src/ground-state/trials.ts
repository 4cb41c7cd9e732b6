import { type AxisVector, add, along, call, type Expression, mul, type Space } from "@sem/core";
import { isGrid, polarPlane } from "@sem/core/internal";
import type { Condensate } from "../state/condensate.js";
import { cloudOf, type Vortex, vortexFactor } from "../vortices.js";

/** More vortices than this in a start would only make a long formula. */
const MOST_VORTICES = 200;

/** Numbers in [0, 1) from a seed: the fractions of a quadratic sequence. */
export function fractions(seed: number): () => number {
  let k = 7 * (seed % 1e5) + 10;
  return () => (++k * (k * (Math.SQRT2 - 1) + Math.PI)) % 1;
}

/** The coordinates, with the indices of the nodes on an axis that carries none. */
export function positionsOf({ shape, coordinates }: Space): AxisVector[] {
  return shape.flatMap((size, k) => {
    const own = Object.values(coordinates).filter(({ axis }) => axis === k);
    return own.length > 0
      ? own
      : along(
          k,
          new Float64Array(size).map((_, i) => i),
        );
  });
}

/** Spoils the symmetries of a state. Each component gets a random tilt of about `size`, and a phase if it is complex. */
export function tilt({ grid, u }: Condensate, size: number, random: () => number): void {
  const [discrete = -1] = grid.discreteAxes;
  // Never near 0, which would leave a symmetry whole.
  const draw = (): number => size * Math.sign(random() - 0.5) * (0.3 + 0.7 * random());
  const byComponent = (): Expression =>
    discrete < 0 ? draw() : along(discrete, new Float64Array(grid.shape[discrete]).map(draw));
  const { radius = 0, angle } = (isGrid(grid) && polarPlane(grid)) || {};
  const positions = positionsOf(grid);
  const slopes = positions.flatMap(({ axis, values }) => {
    const offset = 0.05 + 0.1 * random();
    if (isGrid(grid) && axis === angle) {
      // A slope across the plane, which is smooth on the axis.
      const { nodes: radii, range } = grid.axes[radius];
      const arm = radii.map((r) => (2 * Math.PI * r) / range[1]);
      const turns = values.map((turn) => Math.cos(turn + 9 * offset));
      return mul(byComponent(), call("sin", mul(along(radius, arm), along(axis, turns))));
    }
    const [first, last] = [Math.min, Math.max].map((extreme) => values.reduce((a, b) => extreme(a, b)));
    // Two nodes lie half a period apart, since a whole one would tilt them alike.
    const period = (values.length === 2 && !isGrid(grid) ? 2 : 1) * (last - first || 1);
    const wave = values.map((x) => Math.sin(2 * Math.PI * ((x - first) / period + offset)));
    return axis === discrete ? [] : mul(byComponent(), along(axis, wave));
  });
  const slope = add(...slopes);
  const exponent = u.complex ? call("complex", slope, add(mul(Math.PI, byComponent()), mul(0.1, slope))) : slope;
  grid.assign(u, mul(u, call("exp", exponent)));
}

/** Scatters `share` of Feynman's number of vortices, Ω·R²/2κ, over the cloud. */
export async function scatterVortices(
  { u, linear }: Condensate,
  rotation: number,
  share: number,
  random: () => number,
): Promise<void> {
  if (rotation === 0 || !linear.split) return;
  const { grid, kinetic: factors } = linear.split.separable;
  const cloud = await cloudOf(grid, u);
  if (!cloud) return;
  // A Thomas–Fermi disc has R² = 3⟨r²⟩.
  const radius = Math.sqrt(3 * cloud.square);
  const kinetic = factors[polarPlane(grid)?.radius ?? (grid.axes[0].discrete ? 1 : 0)];
  const count = Math.min(Math.round((share * Math.abs(rotation) * radius ** 2) / (2 * kinetic)), MOST_VORTICES);
  for (let k = 0; k < count; k++) {
    // A sunflower's spiral spreads them evenly.
    const [distance, angle] = [0.8 * radius * Math.sqrt(((k + random()) / count) * share), 2.39996 * k + random()];
    const at = [cloud.centre[0] + distance * Math.cos(angle), cloud.centre[1] + distance * Math.sin(angle)] as const;
    const vortex: Vortex = { at, charge: Math.sign(rotation) };
    grid.assign(u, mul(u, vortexFactor(grid, [vortex], radius / (4 * Math.sqrt(count + 3)))));
  }
}
