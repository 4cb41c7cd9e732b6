import { abs2, along, mul } from "@sem/core";
import type { Condensate } from "./condensate.js";

/** A state that lies on fewer nodes than this along each axis is held up by the grid alone. */
const FEWEST_NODES = 2.5;

/** What to tell the user if an attractive gas has shrunk to the spacing of the nodes. */
export async function collapseReason({ grid, u, g }: Condensate): Promise<string | undefined> {
  if (g >= 0) return undefined;
  const shares = grid.axes.map(({ weights }, k) => {
    const length = weights.reduce((sum, weight) => sum + weight);
    const relative = weights.map((weight) => weight / length);
    return along(k, relative);
  });
  // One over the sum of the squared probabilities of the nodes counts the nodes that hold the state.
  const { inverse } = await grid.compute({ sums: { inverse: abs2(mul(abs2(u), ...shares)) } });
  if (inverse ** (-1 / grid.axes.length) >= FEWEST_NODES) return undefined;
  return (
    "The attractive gas collapsed to the spacing of the nodes: it has no bound state at this interaction, or one that " +
    "is narrower than the grid can hold. Weaken the attraction, or refine the grid."
  );
}
