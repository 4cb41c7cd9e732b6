import { type Axis, type Expression, type Field, isSparse, type Matrix, matrixVector, requireOptions } from "@sem/core";
import { polarPlane } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { scatteredNodes, total } from "../nodes.js";
import { sketchLines } from "./lines.js";
import { potentialLine, quadratureError } from "./potential-line.js";
import { judgeWalls, type Profile, type WallTrust } from "./walls.js";

/** How far a state can be trusted along one axis. The numbers are estimates. */
export interface AxisTrust {
  /** The name of the axis. */
  readonly axis: string;
  /** The relative error of the state, from the decay of its finest modes. It is 0 if the axis does not tell them. */
  readonly resolution: number;
  /** For each cell, its part of `resolution`, and the factor by which its finest modes are less than those below. */
  readonly cells: readonly {
    /** The squares of these add up to that of `resolution`. */
    readonly error: number;
    /** At most 1. */
    readonly decay: number;
  }[];
  /** With `potential`: the error of the energy from what V does between the nodes. */
  readonly quadrature: number;
  /** The kinetic energy along the axis, at unit norm. */
  readonly kinetic: number;
  /** The lower and the upper end. */
  readonly walls: readonly [WallTrust, WallTrust];
}

/** Options of {@link trust}. */
export interface TrustOptions {
  /** An end that changes the energy by less than this part of the kinetic energy may count as clear (1e-8). */
  readonly negligible?: number;
  /** V as a formula of the coordinates, to be looked at between the nodes too. It also saves passes over the grid. */
  readonly potential?: Expression;
}

/** V is averaged over this many lines, drawn from the density of the state. */
const POTENTIAL_LINES = 32;
/** The longest axes that are interpolated: one with cells, and one whose matrix may be dense. */
const LONGEST = { sparse: 2 ** 14, dense: 2 ** 9 } as const;

/**
 * Checks a state for a box that is too small and a grid that is too coarse, axis by axis. The list is empty if the
 * state is zero or not finite.
 */
export async function trust(H: SplitOperator, state: Field, options: TrustOptions = {}): Promise<AxisTrust[]> {
  requireOptions(options, ["negligible", "potential"]);
  const { grid, separable } = H;
  const { negligible = 1e-8, potential } = options;
  const lines = await sketchLines(grid, state);
  const profiles = grid.axes.map((axis, k) => profileOf(axis, lines[k], separable.kinetic[k]));
  if (!profiles.every(({ square }) => square > 0 && square < Infinity)) return [];
  const masses = profiles.map(({ profile }, k) => profile.density.map((value, i) => value * grid.axes[k].weights[i]));
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  // An angle's kinetic energy has the factor a/r², which is taken at the mean of its inverse.
  const { nodes: radii, coefficient } = grid.axes[radius];
  const arm = total(masses[radius].map((mass, i) => mass * radii[i] ** 2)) / (coefficient?.typical ?? 1);
  const count = grid.axes.length === 1 || Math.max(...grid.shape) > LONGEST.sparse ? 1 : POTENTIAL_LINES;
  const through = Object.fromEntries(
    scatteredNodes(grid, count, masses).map((own, k) => [
      grid.names[k],
      Float64Array.from(own, (i) => grid.axes[k].nodes[i]),
    ]),
  );
  const found: AxisTrust[] = [];
  for (const [k, axis] of grid.axes.entries()) {
    const { profile, square } = profiles[k];
    const cells = cellErrors(axis, lines[k], square);
    const line = potentialLine(potential, grid.names[k], through);
    const interpolates =
      line && !axis.discrete && axis.size <= (isSparse(axis.stiffness()) ? LONGEST.sparse : LONGEST.dense);
    found.push({
      axis: grid.names[k],
      resolution: Math.sqrt(total(cells.map(({ error }) => error ** 2))),
      cells,
      quadrature: interpolates ? quadratureError(axis, lines[k], line) : 0,
      kinetic: k === angle ? profile.kinetic / arm : profile.kinetic,
      walls: await judgeWalls(H, state, k, { ...profile, heights: line?.(axis.nodes) }, negligible),
    });
  }
  return found;
}

/** `square` is the squared norm of the lines. */
function profileOf(axis: Axis, lines: readonly Float64Array[], kappa: number): { profile: Profile; square: number } {
  const { size, weights } = axis;
  const [density, forces] = [new Float64Array(size), new Float64Array(size)];
  for (const line of lines) {
    const force = matrixVector(axis.stiffness(), line);
    for (let i = 0; i < size; i++) {
      density[i] += line[i] ** 2;
      forces[i] += line[i] * force[i];
    }
  }
  const square = total(density.map((value, i) => value * weights[i]));
  const profile = {
    density: density.map((value) => value / square),
    bending: forces.map((value, i) => value / square / weights[i]),
    kinetic: Math.max(kappa * (total(forces) / square), 0),
  };
  return { profile, square };
}

/** In each cell, the norm of the first modes that it lacks, if the modes go on falling as its last ones do. */
function cellErrors(axis: Axis, lines: readonly Float64Array[], square: number): AxisTrust["cells"] {
  const modes = axis.discrete ? undefined : axis.finestModes?.();
  if (!modes) return [];
  const squares = (band: Matrix): Float64Array => {
    const sums = new Float64Array(modes.cells);
    const rows = band.rows / modes.cells;
    for (const line of lines) {
      const coefficients = matrixVector(band, line);
      for (let row = 0; row < band.rows; row++) sums[Math.floor(row / rows)] += coefficients[row] ** 2 / square;
    }
    return sums;
  };
  const below = squares(modes.below);
  return Array.from(squares(modes.finest), (finest, cell) => {
    const decay = Math.min(Math.sqrt(finest / below[cell]) || 0, 1);
    return { error: Math.sqrt(finest) * decay, decay };
  });
}
