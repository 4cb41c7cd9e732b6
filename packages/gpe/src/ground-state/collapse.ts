import { abs2, along, type Expression, type Grid, mul } from "@sem/core";
import { isGrid } from "@sem/core/internal";
import type { Condensate } from "../state/condensate.js";
import { componentCount } from "../state/linear-part.js";
import { positionsOf } from "./trials.js";

/** A state that lies on fewer nodes than this along each axis is held up by the grid alone. */
const FEWEST_NODES = 2.5;
/** A state is narrow along an axis of length L if |⟨exp(2πix/L)⟩| exceeds this. */
const NARROW = 0.9;
/** A component with less of the norm than this is not judged. */
const EMPTY = 1e-6;

const COLLAPSE =
  "The attractive gas collapsed to the spacing of the nodes: it has no bound state at this interaction, or one that " +
  "is narrower than the grid can hold. Weaken the attraction, or refine the grid.";

/** What to tell the user if the gas has collapsed. `surplus` is its kinetic energy plus that of the interaction. */
export async function collapseReason(state: Condensate, surplus: number): Promise<string | undefined> {
  const { grid, u, g, repulsion } = state;
  // Nodes without coordinates are the sites of a lattice or a graph, which may well hold the whole gas.
  if ((repulsion.isContact && g >= 0) || Object.keys(grid.coordinates).length === 0) return undefined;
  const [discrete = -1] = grid.discreteAxes;
  const count = componentCount(grid);
  for (let j = 0; j < count; j++) {
    const density = mul(abs2(u), discrete < 0 ? 1 : along(discrete, new Float64Array(count).fill(1, j, j + 1)));
    const share = await state.mean(density);
    const attracts = share > EMPTY && (await state.mean(mul(repulsion.potential, density))) < 0;
    if (!attracts) continue;
    const own = mul(density, 1 / share);
    if ((await nodesHolding(state, own)) < FEWEST_NODES || (await shareOnAxis(state, own)) > 0.5) return COLLAPSE;
  }
  // With a negative surplus, each further shrinking along two axes lowers the energy, without end.
  const { split } = state.linear;
  return split && repulsion.isContact && surplus < 0 && (await narrowAxes(state, split.grid)) >= 2
    ? COLLAPSE
    : undefined;
}

/** The nodes along each axis that hold a density of mean 1, from the sum of their squared probabilities. */
async function nodesHolding({ grid }: Condensate, density: Expression): Promise<number> {
  const shares = grid.weights.map((weights, k) => {
    const length = weights.reduce((sum, weight) => sum + weight);
    return along(
      k,
      weights.map((weight) => weight / length),
    );
  });
  const { inverse } = await grid.compute({ sums: { inverse: abs2(mul(density, ...shares)) } });
  return inverse ** (-1 / positionsOf(grid).filter(({ axis }) => !grid.discreteAxes.includes(axis)).length);
}

/** How much of a density of mean 1 lies on the nodes next to the axis of a cylinder. */
async function shareOnAxis(state: Condensate, density: Expression): Promise<number> {
  const k = isGrid(state.grid) ? state.grid.axes.findIndex(({ radial, range }) => radial && range[0] === 0) : -1;
  if (k < 0) return 0;
  return state.mean(mul(density, along(k, new Float64Array(state.grid.shape[k]).fill(1, 0, Math.ceil(FEWEST_NODES)))));
}

/** The directions of space in which the state is narrow. */
async function narrowAxes(state: Condensate, { axes }: Grid): Promise<number> {
  let narrow = 0;
  for (const [k, { weights, nodes, discrete, radial, range }] of axes.entries()) {
    const length = radial ? range[1] - range[0] : weights.reduce((sum, weight) => sum + weight);
    const angles = nodes.map((x) => (2 * Math.PI * x) / length);
    const means = [Math.cos, Math.sin].map((wave) => state.mean(mul(abs2(state.u), along(k, angles.map(wave)))));
    const [cosine, sine] = await Promise.all(means);
    // A peak on the axis of a cylinder is narrow in the whole plane, and a ring only across itself.
    if (radial && range[0] === 0 && cosine > NARROW && sine > 0) narrow += 2;
    else if (!discrete && Math.hypot(cosine, sine) > NARROW) narrow++;
  }
  return narrow;
}
