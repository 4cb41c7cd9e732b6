import { abs2, add, along, type Expression, type Field, mul } from "@sem/core";
import { measureAt, polarPlane } from "@sem/core/internal";
import type { SplitOperator } from "@sem/direct";
import { total } from "../nodes.js";

/** What a state does at one end of an axis. */
export interface WallTrust {
  /** Whether it reaches an end at which it must vanish. */
  readonly dirichlet: boolean;
  /** About how much its energy would change if the axis went on. */
  readonly energy: number;
  /** Whether the potential holds it back there, so that the end probably stands in for open space. */
  readonly confined: boolean;
  /** Whether it dies away towards a Dirichlet end, as a bound state does, and not as a standing wave does. */
  readonly evanescent: boolean;
}

/** A state of unit norm along one axis, integrated over the others. */
export interface Profile {
  /** |ψ|² at each node. */
  readonly density: Float64Array;
  /** Re ψ*·(−(aψ′)′) at each node. */
  readonly bending: Float64Array;
  /** ∫ κ|ψ′|². */
  readonly kinetic: number;
  /** The mean of V at each node, if that is known. */
  readonly heights?: Float64Array;
}

/** A potential that rises by less than this part of the kinetic energy does not confine. */
const LEAST_RISE = 0.1;

/** An end that the state does not reach. */
const CLEAR: WallTrust = { dirichlet: false, energy: 0, confined: false, evanescent: false };

/**
 * Judges both ends of axis k. Moving a Dirichlet wall out by dx lowers the energy by κ|ψ′|² dx, and beyond it |ψ′|²
 * would fall off over the length 1/(2q), where κq² is the height of the potential over the state.
 */
export async function judgeWalls(
  H: SplitOperator,
  state: Field,
  k: number,
  { density, bending, kinetic, heights }: Profile,
  negligible: number,
): Promise<[WallTrust, WallTrust]> {
  const axis = H.grid.axes[k];
  const { nodes, range, size, weights, discrete, radial, coefficient } = axis;
  const length = range[1] - range[0];
  if (discrete || length === Infinity || size < 3 || negligible === Infinity) return [CLEAR, CLEAR];
  // An angle closes on itself, or ends at the sides of a sector, which are meant.
  if (k === polarPlane(H.grid)?.angle) return [CLEAR, CLEAR];
  // A periodic axis has no node at its upper end, yet its weights add up to its length.
  const periodic = !radial && nodes[size - 1] < range[1] && Math.abs(total(weights) / length - 1) < 1e-11;
  const planes = [
    [0, 1, 2],
    [size - 1, size - 2, size - 3],
  ];
  const gaps = planes.map(([node], end) => (periodic ? 0 : Math.abs(range[end] - nodes[node])));
  const kappas = planes.map(([, inner]) => H.separable.kinetic[k] * (coefficient?.values[inner] ?? 1));
  const energyAt = (end: number, q: number): number => {
    const [face, gap, kappa] = [density[planes[end][0]] * measureAt(axis, range[end]), gaps[end], kappas[end]];
    const rate = Math.max(q, 1 / length);
    // Between the last node and the wall, ψ is a multiple of sinh(q·distance).
    return gap > 0 ? (kappa * face * rate) / 2 / Math.sinh(Math.min(rate * gap, 3)) ** 2 : (kappa * face * rate) / 2;
  };
  if ([0, 1].every((end) => energyAt(end, 0) <= negligible * kinetic)) return [CLEAR, CLEAR];

  const mean = total(heights?.map((height, i) => height * density[i] * weights[i]) ?? []);
  const rises = heights
    ? planes.map((own) => own.map((node) => heights[node] - mean))
    : await risesAt(H, state, k, planes);
  const walls = planes.map((own, end): WallTrust => {
    if (radial && range[end] === 0) return CLEAR;
    const [rise, next] = rises[end];
    const kappa = kappas[end];
    const curvature = -bending[own[0]] / density[own[0]] / (coefficient?.values[own[1]] ?? 1);
    const distances = own.map((node) => Math.abs(nodes[node] - nodes[own[0]]) / length);
    // The origin of a radial coordinate, with its centrifugal barrier.
    const origin = range[end] === 0 && rise > 3 * next;
    const open = gaps[end] > 0 ? !origin : keepsRising(distances, rises[end]);
    const evanescent = open && gaps[end] > 0 && curvature * length ** 2 > 1;
    const q = Math.sqrt(Math.max(evanescent ? Math.min(curvature, Math.max(rise, kinetic) / kappa) : 0, 0));
    const confined = open && rise > LEAST_RISE * kinetic;
    const energy = energyAt(end, q || Math.sqrt(Math.max(rise, 0) / kappa) || 0);
    return { dirichlet: gaps[end] > 0, energy, confined, evanescent };
  });
  // A potential with the axis's period falls across one end if it rises across the other.
  const confined = walls.every((wall) => wall.confined);
  return walls.map((wall) => (periodic ? { ...wall, confined } : wall)) as [WallTrust, WallTrust];
}

/** Whether the parabola through three heights, from the end inwards, still climbs at the end: no plane of symmetry. */
function keepsRising([, near, far]: readonly number[], [first, second, third]: readonly number[]): boolean {
  const slope = (first - second) / near;
  const bend = (slope - (second - third) / (far - near)) / far;
  return slope + bend * near > Math.abs(bend) * far + 1e-4 * Math.abs(first);
}

/** The mean of V in the state on each of the planes, less its mean in the whole state. */
async function risesAt(H: SplitOperator, state: Field, k: number, planes: readonly number[][]): Promise<number[][]> {
  const { grid, separable, remainder = 0, potentialMinimum, normBound } = H;
  // Both factors are scaled to stay within the range of f32.
  const density = abs2(mul(state, Math.sqrt(grid.volume) / (await grid.norm(state))));
  const height = mul(density, mul(add(separable.potential, remainder, -potentialMinimum), 1 / normBound));
  const integrals: Record<string, Expression> = { density, height };
  for (const node of planes.flat()) {
    const plane = along(k, new Float64Array(grid.shape[k]).fill(1, node, node + 1));
    integrals[`density${node}`] = mul(density, plane);
    integrals[`height${node}`] = mul(height, plane);
  }
  const sums = await grid.compute({ integrals });
  const mean = (node: number | ""): number => (normBound * sums[`height${node}`]) / sums[`density${node}`];
  return planes.map((own) => own.map((node) => mean(node) - mean("")));
}
