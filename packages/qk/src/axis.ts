import type { Axis, Matrix } from "@sem/core";
import { assembleDerivative, assembleStiffness, assembleWeights } from "./assembly.js";
import { finestModes } from "./finest-modes.js";
import { interpolation } from "./interpolation.js";
import { mesh } from "./mesh.js";
import { plan, type QkOptions } from "./options.js";

/**
 * An axis of Q^k elements. A Dirichlet end has no node; a periodic axis has one at its left end and none at its right.
 * The matrices are sparse, and are built when they are first asked for.
 */
export function qk(options: QkOptions): Axis {
  const cells = mesh(plan(options));
  const { size, range, first } = cells;
  const weights = assembleWeights(cells);
  let stiffness: Matrix | undefined;
  let derivative: Matrix | undefined;
  return {
    size,
    range,
    nodes: cells.points.slice(first, first + size),
    weights,
    stiffness: () => (stiffness ??= assembleStiffness(cells)),
    derivative: () => (derivative ??= assembleDerivative(cells, weights)),
    interpolation: (points) => interpolation(cells, points),
    finestModes: () => finestModes(cells),
  };
}

/** Checks the options as {@link qk} does, and gives the number of unknowns without building the axis. */
export function qkSize(options: QkOptions): number {
  return plan(options).size;
}
