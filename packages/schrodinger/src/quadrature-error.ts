import { type Axis, type Expression, evaluate, leavesOf, matrixVector } from "@sem/core";

/** The three-point Gauss rule on [0, 1], as places and weights. */
const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 8 / 18],
  [0.5 + Math.sqrt(0.15), 5 / 18],
] as const;

/**
 * How much the mean of V along an axis changes if it is also taken between the nodes. That is the error of the energy
 * at a jump, a kink or a narrow well, where the state itself stays smooth. `through` holds the other coordinates.
 */
export function quadratureError(
  name: string,
  axis: Axis,
  lines: readonly Float64Array[],
  potential: Expression,
  through: Readonly<Record<string, number>>,
): number {
  const leaves = leavesOf(potential);
  const isFormula = leaves.every((leaf) => leaf.kind === "coordinate");
  if (!isFormula || !leaves.some((leaf) => leaf.name === name)) return 0;
  const { nodes, weights, range, size } = axis;
  if (size < 2) return 0;
  // On the whole line, the tails are followed for some more gaps between nodes.
  const tail = (last: number, inner: number): number[] => [1, 2, 3, 4].map((gaps) => last + gaps * (last - inner));
  const lower = Number.isFinite(range[0]) ? [range[0]] : tail(nodes[0], nodes[1]).reverse();
  const upper = Number.isFinite(range[1]) ? [range[1]] : tail(nodes[size - 1], nodes[size - 2]);
  const stops = [...lower, ...nodes, ...upper].filter((x, i, all) => x !== all[i - 1]);
  const between = (of: (start: number, width: number, rule: readonly number[]) => number): Float64Array =>
    Float64Array.from(stops.slice(1).flatMap((end, i) => GAUSS.map((rule) => of(stops[i], end - stops[i], rule))));
  const points = between((start, width, [place]) => start + width * place);
  const interpolation = axis.interpolation(points);
  const mean = (at: Float64Array, shares: Float64Array, values: readonly Float64Array[]): number => {
    const heights = evaluate(potential, { ...through, [name]: at }).real;
    let [moment, mass] = [0, 0];
    for (const line of values) {
      for (let i = 0; i < at.length; i++) {
        mass += shares[i] * line[i] ** 2;
        moment += shares[i] * line[i] ** 2 * heights[i];
      }
    }
    return moment / mass;
  };
  const fine = mean(
    points,
    between((_, width, [, weight]) => width * weight),
    lines.map((line) => matrixVector(interpolation, line)),
  );
  const error = Math.abs(fine - mean(nodes, weights, lines));
  return Number.isFinite(error) ? error : 0;
}
