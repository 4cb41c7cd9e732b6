import { type Axis, type Expression, evaluate, leavesOf, type Matrix, matrixVector } from "@sem/core";
import { measureAt } from "@sem/core/internal";

/** V along one axis, averaged over the others. */
export type PotentialLine = (points: Float64Array) => Float64Array;

/** A rule that integrates between the nodes of an axis. */
interface FineRule {
  readonly points: Float64Array;
  readonly weights: Float64Array;
  readonly interpolation: Matrix;
}

/** The three-point Gauss rule on [0, 1], as places and weights. */
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
] as const;

const fineRules = new WeakMap<Axis, FineRule>();

/** The mean of the lines along the coordinate `name` through some points, if V is a formula of the coordinates alone. */
export function potentialLine(
  potential: Expression | undefined,
  name: string,
  through: Readonly<Record<string, Float64Array>>,
): PotentialLine | undefined {
  if (potential === undefined || leavesOf(potential).some(({ kind }) => kind !== "coordinate")) return undefined;
  const count = through[name].length;
  return (points) => {
    const values = Object.entries(through).map(([other, places]) => {
      const tiled = new Float64Array(count * points.length);
      places.forEach((place, j) => {
        if (other === name) tiled.set(points, j * points.length);
        else tiled.fill(place, j * points.length, (j + 1) * points.length);
      });
      return [other, tiled];
    });
    const { real } = evaluate(potential, Object.fromEntries(values));
    const means = new Float64Array(points.length);
    for (let i = 0; i < real.length; i++) means[i % points.length] += real[i] / count;
    return means;
  };
}

/**
 * How much the mean of V along an axis changes if it is also taken between the nodes. That is the error of the energy
 * at a jump, a kink or a narrow well, where the state itself stays smooth.
 */
export function quadratureError(axis: Axis, lines: readonly Float64Array[], potential: PotentialLine): number {
  if (axis.size < 2) return 0;
  const rule = fineRules.get(axis) ?? fineRule(axis);
  fineRules.set(axis, rule);
  const between = lines.map((line) => matrixVector(rule.interpolation, line));
  const error = Math.abs(
    mean(potential(rule.points), rule.weights, between) - mean(potential(axis.nodes), axis.weights, lines),
  );
  return Number.isFinite(error) ? error : 0;
}

function mean(heights: Float64Array, weights: Float64Array, lines: readonly Float64Array[]): number {
  let [moment, mass] = [0, 0];
  for (const line of lines) {
    for (let i = 0; i < line.length; i++) {
      mass += weights[i] * line[i] ** 2;
      moment += weights[i] * line[i] ** 2 * heights[i];
    }
  }
  return moment / mass;
}

function fineRule(axis: Axis): FineRule {
  const { nodes, range, size } = axis;
  // On the whole line, the tails are followed for some more gaps between nodes.
  const tail = (last: number, inner: number): number[] => [1, 2, 3, 4].map((gaps) => last + gaps * (last - inner));
  const lower = Number.isFinite(range[0]) ? [range[0]] : tail(nodes[0], nodes[1]).reverse();
  const upper = Number.isFinite(range[1]) ? [range[1]] : tail(nodes[size - 1], nodes[size - 2]);
  const stops = [...lower, ...nodes, ...upper].filter((x, i, all) => x !== all[i - 1]);
  const widths = stops.slice(1).map((end, i) => end - stops[i]);
  const points = Float64Array.from(widths.flatMap((width, i) => GAUSS.map(([place]) => stops[i] + width * place)));
  const weights = Float64Array.from(widths.flatMap((width) => GAUSS.map(([, weight]) => width * weight)));
  for (const [i, x] of points.entries()) weights[i] *= measureAt(axis, x);
  return { points, weights, interpolation: axis.interpolation(points) };
}
