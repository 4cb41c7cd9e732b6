import { InputError } from "@sem/core";
import { type Element, elementDerivative, elementStiffness, gauss, lagrange } from "./element.js";
import type { Mesh } from "./mesh.js";
import { requireCoefficient } from "./options.js";

/** The coefficient a of −(a u′)′ on the cells of an axis. */
export interface Medium {
  /** Gives ∫ a ℓ′ᵢ ℓ′ⱼ dξ on the reference element of each cell. A matrix lasts until the next is asked for. */
  cellStiffness(): (cell: number) => Float64Array;
  /** The value of a at each end. */
  readonly flux: readonly [number, number];
}

/** A function is sampled at Gauss points, which lie inside the cells: a jump on an edge is then taken exactly. */
export function medium(mesh: Mesh): Medium {
  const { coefficient, cells, degree, element, points, widths, range } = mesh;
  if (typeof coefficient !== "function") {
    const cellStiffness: Medium["cellStiffness"] = () => {
      const plain = elementStiffness(element);
      return (cell) => (coefficient ? plain.map((entry) => coefficient[cell] * entry) : plain);
    };
    return { cellStiffness, flux: [coefficient?.[0] ?? 1, coefficient?.[cells - 1] ?? 1] };
  }
  const rule = gauss(degree + 1);
  const samples = Array.from(widths, (width, cell) =>
    rule.nodes.map((node, q) => {
      const x = points[(cell + 1) * degree] - (width * (1 - node)) / 2;
      return rule.weights[q] * requireCoefficient(coefficient(x), `at ${x}`);
    }),
  );
  const [left, right] = range.map((end, side) => {
    // The limit from inside, in case the function jumps just there.
    const step = 4 * Number.EPSILON * Math.max(Math.abs(end), widths[side * (cells - 1)]);
    const value = coefficient(side === 0 ? end + step : end - step);
    if (value >= 0 && value < Infinity) return value;
    throw new InputError("coefficient", `is ${value} at the end ${end}; it must be finite there, and not negative.`);
  });
  const cellStiffness: Medium["cellStiffness"] = () => {
    const slopes = slopesAt(element, rule.nodes);
    return (cell) => weightedStiffness(slopes, samples[cell]);
  };
  return { cellStiffness, flux: [left, right] };
}

/** For each node j, ℓ′ⱼ at the positions. */
function slopesAt(element: Element, positions: Float64Array): Float64Array[] {
  const n = element.nodes.length;
  const derivative = elementDerivative(element);
  const values = Array.from(positions, (x) => lagrange(element, x));
  return Array.from(element.nodes, (_, j) =>
    positions.map((_, q) => values[q].reduce((sum, value, i) => sum + value * derivative[i * n + j], 0)),
  );
}

/** Σ weights·ℓ′ᵢ ℓ′ⱼ, exactly symmetric, and with the diagonal that takes constants to zero. */
function weightedStiffness(slopes: readonly Float64Array[], weights: Float64Array): Float64Array {
  const n = slopes.length;
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = i + 1; j < n; j++) {
      let sum = 0;
      for (let q = 0; q < weights.length; q++) sum += weights[q] * slopes[i][q] * slopes[j][q];
      matrix[i * n + j] = matrix[j * n + i] = sum;
    }
    matrix[i * n + i] = -matrix.subarray(i * n, (i + 1) * n).reduce((sum, entry) => sum + entry);
  }
  return matrix;
}
