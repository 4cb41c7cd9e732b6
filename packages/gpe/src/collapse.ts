import { abs2, along, type Expression, mul } from "@sem/core";
import type { Condensate } from "./condensate.js";

/** A state that lies on fewer nodes than this along each axis is held up by the grid alone. */
const FEWEST_NODES = 2.5;
/** A state is narrow along an axis of length L if |⟨exp(2πix/L)⟩| exceeds this. */
const NARROW = 0.9;

/**
 * What to tell the user if an attractive gas has collapsed. `repulsion` is its interaction energy, and `surplus` adds the kinetic one. If that
 * is negative and the gas can shrink along two axes, each further shrinking lowers the energy, without end.
 */
export async function collapseReason(
  state: Condensate,
  repulsion: number,
  surplus: number,
): Promise<string | undefined> {
  if (repulsion >= 0) return undefined;
  const { grid, u } = state;
  const shares: Expression[] = [];
  let narrow = 0;
  for (const [k, { weights, nodes, discrete }] of grid.axes.entries()) {
    const length = weights.reduce((sum, weight) => sum + weight);
    const relative = weights.map((weight) => weight / length);
    shares.push(along(k, relative));
    const angles = nodes.map((x) => (2 * Math.PI * x) / length);
    const means = [Math.cos, Math.sin].map((wave) => state.mean(mul(abs2(u), along(k, angles.map(wave)))));
    if (!discrete && Math.hypot(...(await Promise.all(means))) > NARROW) narrow++;
  }
  // One over the sum of the squared probabilities of the nodes counts the nodes that hold the state.
  const { inverse } = await grid.compute({ sums: { inverse: abs2(mul(abs2(u), ...shares)) } });
  if (
    inverse ** (-1 / grid.axes.filter(({ discrete }) => !discrete).length) >= FEWEST_NODES &&
    !(state.g < 0 && state.repulsion.isContact && surplus < 0 && narrow >= 2)
  )
    return undefined;
  return (
    "The attractive gas collapsed to the spacing of the nodes: it has no bound state at this interaction, or one that " +
    "is narrower than the grid can hold. Weaken the attraction, or refine the grid."
  );
}
