import { abs2, add, along, call, derivative, type Expression, type Field, mul, type Scope } from "@sem/core";
import { measureAt, polarPlane } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { localPotential } from "@sem/direct/internal";
import type { EvolveOptions } from "./options.js";
import type { PointwiseFlow } from "./pointwise.js";

/** The spacing at a node is the largest weight within this many nodes, which hides the crowding at the ends of cells. */
const REACH = 6;
/** A gas has collapsed only if its attraction has grown by this factor. A start that is too narrow is another fault. */
const GROWTH = 2;

/** An equal step in which the attraction turns the phase by more than this scatters the peak before the grid can stop it. */
const MOST_TURN = 1.5;

/** Tells why a run has to stop at a time, if its gas has collapsed. */
export type CollapseWatch = (time: number) => Promise<string | undefined>;

/**
 * An attraction U = ρ·∂H/∂ρ < 0 binds a peak of width √(2κ/|U|). The gas has collapsed once that is less than the spacing
 * of the nodes, since only the grid then holds it up. `step` is 0 for adaptive steps. A gas that cannot collapse
 * gets no watch.
 */
export async function watchCollapse(
  { grid, separable }: SplitOperator,
  psi: Field,
  { start = 0, interaction = 0, nonlinearity, nonlocal }: EvolveOptions,
  { flow, step }: { flow: PointwiseFlow; step: number },
  scope: Scope,
): Promise<CollapseWatch | undefined> {
  const spatial = grid.axes.flatMap(({ discrete }, k) => (discrete ? [] : k));
  const repels = typeof interaction === "number" && interaction >= 0;
  const polar = polarPlane(grid);
  const isLine = spatial.length < 2 && !polar;
  if (spatial.length === 0 || (nonlinearity === undefined && (isLine || (repels && !nonlocal)))) {
    return undefined;
  }
  const density = abs2(psi);
  const slope = localPotential({ nonlinearity: derivative(nonlinearity ?? 0, "density") }, density);
  // A root of the density has no slope at 0.
  const attraction = add(call("select", density, mul(add(interaction, slope), density), 0), flow.nonlocal);
  const coarseness = spatial.map((k): Expression => {
    const axis = grid.axes[k];
    const weights = axis.weights.map((weight, i) => weight / measureAt(axis, axis.nodes[i]));
    const spacings = weights.map((_, i) => Math.max(...weights.subarray(Math.max(i - REACH, 0), i + REACH + 1)));
    const kappa = (i: number): number => separable.kinetic[k] * (axis.coefficient?.values[i] || 1);
    const own = along(
      k,
      spacings.map((spacing, i) => (spacing * spacing) / (2 * kappa(i))),
    );
    if (k !== polar?.angle) return own;
    // A step in the angle is r times as long.
    const { nodes, coefficient } = grid.axes[polar.radius];
    return mul(
      own,
      along(
        polar.radius,
        nodes.map((r, i) => (r * r) / (coefficient?.values[i] || 1)),
      ),
    );
  });
  const kernel = scope.own(
    grid.kernel({ maxima: { depth: mul(-1, attraction, call("max", step / MOST_TURN, ...coarseness)) } }),
  );
  flow.refresh(start);
  const limit = Math.max(1, GROWTH * (await kernel.reduce({ t: start })).depth);
  return async (t) => {
    const { depth } = await kernel.reduce({ t });
    if (!(depth > limit && depth < Infinity)) return undefined;
    return (
      `The attractive gas collapsed by t = ${Number(t.toPrecision(6))}, beyond what the grid and the step can follow. ` +
      "End the run before that, or weaken the attraction. If the gas should only become narrow, refine both."
    );
  };
}
