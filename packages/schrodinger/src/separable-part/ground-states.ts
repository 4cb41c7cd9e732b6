import { type Axis, type Grid, isSparse, sparseMatrix } from "@sem/core";
import { polarPlane } from "@sem/core/internal";
import { lowestAxisMode } from "@sem/direct/internal";
import { least } from "../nodes.js";

/** The lowest state of −κ∂² + a profile on one axis. */
export interface GroundState {
  readonly level: number;
  /** The weights times the square of the state. They add up to 1. */
  readonly density: Float64Array;
}

/** A relative change of a profile that leaves its state much as it is. */
const SMALL_CHANGE = 0.03;

/** A dense axis takes time n³ for each profile. Above this size that outweighs the rest of the set-up. */
const LONGEST_DENSE = 100;

/** The mean of a profile under a density. */
export function expectation(profile: Float64Array, density: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < profile.length; i++) sum += profile[i] * density[i];
  return sum;
}

/**
 * Returns a function that gives the ground state of a profile on the axis with index k. Most profiles that are tried
 * are near an earlier one, or near it but for a constant, and then first-order perturbation serves.
 */
export function groundStates(
  grid: Grid,
  kinetic: readonly number[],
): (profile: Float64Array, k: number) => GroundState {
  const { axes } = grid;
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  const solved: (GroundState & { readonly profile: Float64Array; readonly k: number })[] = [];
  let free: GroundState | undefined;
  return (profile, k) => {
    if (k === angle) {
      // The separable part is constant along an angle, whose kinetic energy is taken at half the radius.
      free ??= lowest(axes[k], kinetic[k] / (axes[radius].range[1] / 2) ** 2);
      return { level: free.level + expectation(profile, free.density), density: free.density };
    }
    for (const known of solved) {
      if (axes[known.k] !== axes[k] || kinetic[known.k] !== kinetic[k]) continue;
      const change = profile.map((value, i) => value - known.profile[i]);
      const shift = expectation(change, known.density);
      const floor = least(known.profile);
      const allowed = (i: number): number => SMALL_CHANGE * (Math.max(known.profile[i], known.level) - floor);
      if (change.every((value, i) => Math.abs(value - shift) <= allowed(i))) {
        return { level: known.level + shift, density: known.density };
      }
    }
    const found = lowest(axes[k], kinetic[k], profile);
    solved.push({ profile, k, ...found });
    return found;
  };
}

function lowest(axis: Axis, kinetic: number, profile?: Float64Array): GroundState {
  const { value: level, vector } = lowestAxisMode(affordable(axis), kinetic, profile);
  return { level, density: axis.weights.map((weight, i) => weight * vector[i] ** 2) };
}

/** The axis itself or, in place of a long dense one, three-point differences on its nodes: enough for an estimate. */
function affordable(axis: Axis): Axis {
  const { size, nodes } = axis;
  if (size <= LONGEST_DENSE || isSparse(axis.stiffness())) return axis;
  const stiffness = sparseMatrix(size, size, (put) => {
    for (let i = 1; i < size; i++) {
      const link = 1 / (nodes[i] - nodes[i - 1]);
      for (const row of [i - 1, i]) for (const column of [i - 1, i]) put(row, column, row === column ? link : -link);
    }
  });
  return { ...axis, stiffness: () => stiffness };
}
