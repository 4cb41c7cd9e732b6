import { InputError } from "@sem/core";
import { measureAt } from "@sem/core/internal";
import { type Element, elementDerivative, elementStiffness, gauss, lagrange } from "./element.js";
import { byElement, type Mesh } from "./mesh.js";
import { requireCoefficient } from "./options.js";

/** The coefficient a of −(a u′)′ on the cells of an axis. */
export interface Medium {
  /** Returns a function that gives ∫ a ℓ′ᵢ ℓ′ⱼ·measure dξ on the reference element of a cell. */
  cellStiffness(): (cell: number) => Float64Array;
  /** Its value at node j of a cell, from inside that cell. */
  at(cell: number, j: number): number;
  /** Its value times the measure, at each end. */
  readonly flux: readonly [number, number];
  /** Its harmonic mean. */
  readonly typical: number;
}

/** A function is read this many roundings inside an edge, so that it may jump there. */
const INSIDE = 16 * Number.EPSILON;

/** The stiffness takes a function at Gauss points, which lie inside the cells: a jump on an edge is then exact. */
export function medium(mesh: Mesh): Medium {
  const { coefficient, radial, cells, degree, element, points, widths, range } = mesh;
  const varies = typeof coefficient === "function";
  const layer = (cell: number): number => (varies ? 1 : (coefficient?.[cell] ?? 1));
  const rule = varies || radial ? gauss(degree + 1) : { nodes: Float64Array.of(0), weights: Float64Array.of(2) };
  const count = rule.nodes.length;
  const samples = new Float64Array(cells * count);
  let resistance = 0;
  widths.forEach((width, cell) => {
    rule.nodes.forEach((node, q) => {
      const x = points[(cell + 1) * degree] - (width * (1 - node)) / 2;
      const value = varies ? requireCoefficient(coefficient(x), `at ${x}`) : layer(cell);
      samples[cell * count + q] = rule.weights[q] * value * measureAt(mesh, x);
      resistance += (rule.weights[q] * width) / 2 / value;
    });
  });
  const nodal = varies ? nodalValues(mesh, coefficient) : undefined;
  const at: Medium["at"] = (cell, j) => nodal?.[cell * (degree + 1) + j] ?? layer(cell);
  return {
    at,
    flux: [at(0, 0) * measureAt(mesh, range[0]), at(cells - 1, degree) * measureAt(mesh, range[1])],
    typical: (range[1] - range[0]) / resistance,
    cellStiffness() {
      if (varies || radial) {
        const slopesOf = byElement(mesh, (own) => slopesAt(own, rule.nodes));
        return (cell) => weightedStiffness(slopesOf(cell), samples.subarray(cell * count, (cell + 1) * count));
      }
      const plain = elementStiffness(element);
      return (cell) => (coefficient ? plain.map((entry) => layer(cell) * entry) : plain);
    },
  };
}

/** The values at the nodes of each cell in turn. On an edge they may be 0. */
function nodalValues({ cells, degree, points, widths }: Mesh, coefficient: (x: number) => number): Float64Array {
  return new Float64Array(cells * (degree + 1)).map((_, place) => {
    const [cell, j] = [Math.floor(place / (degree + 1)), place % (degree + 1)];
    const x = points[cell * degree + j];
    const inward = Number(j === 0) - Number(j === degree);
    const value = coefficient(x + inward * INSIDE * Math.max(Math.abs(x), widths[cell]));
    if (value >= 0 && value < Infinity) return value;
    throw new InputError("coefficient", `is ${value} at ${x}; it must be finite, and positive inside the axis.`);
  });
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
