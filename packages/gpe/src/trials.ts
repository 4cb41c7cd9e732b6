import { add, along, call, type Expression, mul } from "@sem/core";
import type { Condensate } from "./condensate.js";
import { cloudOf, type Vortex, vortexFactor } from "./vortices.js";

/** More vortices than this in a start would only make a long formula. */
const MOST_VORTICES = 200;

/** Numbers in [0, 1) from a seed: the fractions of a quadratic sequence. */
export function fractions(seed: number): () => number {
  let k = 7 * (seed % 1e5) + 10;
  return () => (++k * (k * (Math.SQRT2 - 1) + Math.PI)) % 1;
}

/**
 * Spoils the symmetries of a start. Each component gets a random tilt, and a random phase if the state is complex. In a
 * rotating frame `share` of Feynman's number of vortices, Ω·R²/2κ, are scattered over the cloud.
 */
export async function breakSymmetry(
  state: Condensate,
  rotation: number,
  share: number,
  random: () => number,
): Promise<void> {
  const { grid, u, H } = state;
  const discrete = grid.axes.findIndex((axis) => axis.discrete);
  const byComponent = (): Expression =>
    discrete < 0
      ? 2 * random() - 1
      : along(
          discrete,
          new Float64Array(grid.shape[discrete]).map(() => 2 * random() - 1),
        );
  const tilts = grid.axes.flatMap(({ nodes, discrete: skip }, k) => {
    const [first, span] = [nodes[0], nodes[nodes.length - 1] - nodes[0] || 1];
    const offset = random();
    return skip
      ? []
      : mul(
          byComponent(),
          along(
            k,
            nodes.map((x) => Math.sin(2 * Math.PI * ((x - first) / span + offset))),
          ),
        );
  });
  const phase = u.complex ? add(mul(Math.PI, byComponent()), mul(0.1, add(...tilts))) : 0;
  const cloud = rotation === 0 ? undefined : await cloudOf(grid, u);
  grid.assign(u, mul(u, call("exp", u.complex ? call("complex", add(...tilts), phase) : add(...tilts))));
  if (!cloud) return;
  // A Thomas–Fermi disc has R² = 3⟨r²⟩.
  const radius = Math.sqrt(3 * cloud.square);
  const kinetic = H.separable.kinetic[discrete === 0 ? 1 : 0];
  const count = Math.min(Math.round((share * Math.abs(rotation) * radius ** 2) / (2 * kinetic)), MOST_VORTICES);
  for (let k = 0; k < count; k++) {
    // A sunflower's spiral spreads them evenly.
    const [distance, angle] = [0.8 * radius * Math.sqrt(((k + random()) / count) * share), 2.39996 * k + random()];
    const at = [cloud.centre[0] + distance * Math.cos(angle), cloud.centre[1] + distance * Math.sin(angle)] as const;
    const vortex: Vortex = { at, charge: Math.sign(rotation) };
    grid.assign(u, mul(u, vortexFactor(grid, [vortex], radius / (4 * Math.sqrt(count + 3)))));
  }
}
