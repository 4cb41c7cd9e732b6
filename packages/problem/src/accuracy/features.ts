import { call, type Expression, forEachEntry, type Grid, isComplex, leavesOf, type Matrix } from "@sem/core";
import { qk } from "@sem/qk";
import { scatter } from "../formulas/scatter.js";
import type { Evaluator } from "../inputs/index.js";
import type { Mesh } from "./mesh.js";

/** The points at which a formula is compared with what the nodes make of it, for each axis. */
const POINTS = 2 ** 14;
/** Evaluating this many lines at once bounds the memory. */
const BATCH = 2 ** 11;

/** A formula that the grid must not overlook any part of. */
export interface Feature {
  readonly formula: Expression;
  /** A difference below this does not matter. */
  readonly negligible: number;
  /** For a potential: κ of each axis, and the highest level. A well that reaches below it may hold a lower one. */
  readonly well?: { readonly kinetic: readonly number[]; readonly level: number };
}

/**
 * The cells that hide something between their nodes, such as a narrow well. No state on the grid can tell of that, so
 * the formula itself is compared with its interpolant along the axis, at points all over the box. A cell hides
 * something if they differ by far more than the interpolant's highest modes suggest, or by enough to bind a state.
 */
export function hidingCells(
  grid: Grid,
  mesh: Mesh,
  { formula, negligible, well }: Feature,
  evaluator: Evaluator,
): Set<number> {
  if (leavesOf(formula).length === 0) return new Set();
  const { edges, degree } = mesh;
  const element = qk({ range: [0, 1], degree, cells: 1, boundary: "neumann" });
  const finest = element.finestModes?.().finest as Matrix;
  // The end nodes are moved in a little, where a formula that is singular on a wall is finite.
  const nodes = element.nodes.map((x) => Math.min(Math.max(x, 1e-9), 1 - 1e-9));
  const parts = isComplex(formula) ? [call("real", formula), call("imag", formula)] : [formula];
  const points = pointsIn(grid);
  const hiding = new Set<number>();
  for (const k of mesh.axes.places) {
    const [misses, tails] = [new Float64Array(edges.length), new Float64Array(edges.length)];
    for (let first = 0; first < POINTS; first += BATCH) {
      const batch = points.map((own) => own.subarray(first, first + BATCH));
      const cells = Array.from(batch[k], (x) => cellOf(edges, x));
      const widths = cells.map((cell) => edges[cell + 1] - edges[cell]);
      const interpolation = element.interpolation(
        batch[k].map((x, j) => Math.min((x - edges[cells[j]]) / widths[j], 1)),
      );
      for (const part of parts) {
        const at = (along: Float64Array): Float64Array => evaluator(part, grid, batch.with(k, along));
        const values = at(batch[k]);
        const nodal = Array.from(nodes, (node) => at(batch[k].map((_, j) => edges[cells[j]] + node * widths[j])));
        const fits = new Float64Array(BATCH);
        forEachEntry(interpolation, (j, node, weight) => {
          fits[j] += weight * nodal[node][j];
        });
        const modes = [new Float64Array(BATCH), new Float64Array(BATCH)];
        forEachEntry(finest, (row, node, weight) => {
          for (let j = 0; j < BATCH; j++) modes[row][j] += weight * nodal[node][j];
        });
        cells.forEach((cell, j) => {
          const miss = Math.abs(values[j] - fits[j]);
          tails[cell] = Math.max(tails[cell], Math.abs(modes[0][j]) + Math.abs(modes[1][j]) || 0);
          const ends = Math.abs(nodal[0][j] - nodal[1][j]) + Math.abs(nodal[degree][j] - nodal[degree - 1][j]);
          const rounding = 1e-5 * ends + 1e-12 * Math.abs(values[j]);
          if (!(miss > negligible + rounding && miss < Infinity)) return;
          misses[cell] = Math.max(misses[cell], miss);
          if (well && values[j] < well.level && miss * (widths[j] / degree) ** 2 > 0.01 * well.kinetic[k])
            hiding.add(cell);
        });
      }
    }
    misses.forEach((miss, cell) => {
      if (miss > 2 * degree * tails[cell]) hiding.add(cell);
    });
  }
  return hiding;
}

/** Points all over the box. Every fourth has each coordinate but one at the origin, where features tend to be. */
export function pointsIn({ axes }: Grid): Float64Array[] {
  return scatter(axes.length, POINTS).map((fractions, k) => {
    const { range, nodes, size, discrete } = axes[k];
    const [low, high] = range;
    if (discrete || high === Infinity) return fractions.map((at) => nodes[Math.floor(at * size)]);
    const origin = low < 0 && high > 0 ? 0 : (low + high) / 2;
    return fractions.map((at, j) => (j % 4 === 0 && (j >> 2) % axes.length !== k ? origin : low + at * (high - low)));
  });
}

function cellOf(edges: readonly number[], x: number): number {
  let [low, high] = [0, edges.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (edges[middle] > x) high = middle;
    else low = middle;
  }
  return low;
}
