import type { Axis, Matrix } from "@sem/core";
import { verifiedAxis } from "@sem/core/internal";
import { assembleDerivative, assembleStiffness, assembleWeights } from "./assembly.js";
import { cellwise } from "./cellwise.js";
import { finestModes } from "./finest-modes.js";
import { interpolation } from "./interpolation.js";
import { type Medium, medium } from "./medium.js";
import { type Mesh, mesh } from "./mesh.js";
import { plan, type QkOptions } from "./options.js";

/**
 * An axis of Q^k elements. A Dirichlet end has no node; a periodic axis has one at its left end and none at its right.
 * The matrices are sparse, and are built when they are first asked for.
 */
export function qk(options: QkOptions): Axis {
  const cells = mesh(plan(options));
  return axisOn(cells, medium(cells));
}

function axisOn(cells: Mesh, material: Medium): Axis {
  const { size, range, first, points, radial } = cells;
  const weights = assembleWeights(cells);
  let stiffness: Matrix | undefined;
  let derivative: Matrix | undefined;
  let closure: Axis | undefined;
  const closed: Axis["closed"] = () => {
    closure ??= size === points.length ? axis : axisOn({ ...cells, first: 0, size: points.length }, material);
    return { axis: closure, first, flux: material.flux };
  };
  const axis: Axis = {
    size,
    range,
    nodes: points.slice(first, first + size),
    weights,
    ...(radial && { radial }),
    ...(cells.coefficient && {
      coefficient: {
        values: assembleWeights(cells, material.at).map((value, i) => value / weights[i]),
        typical: material.typical,
      },
    }),
    stiffness: () => (stiffness ??= assembleStiffness(cells, material)),
    derivative: () => (derivative ??= assembleDerivative(cells, weights)),
    interpolation: (positions) => interpolation(cells, positions),
    cellwise: () => cellwise(cells, weights),
    finestModes: () => finestModes(cells),
    ...(!cells.periodic && { closed }),
  };
  return verifiedAxis(axis);
}

/** Checks the options as {@link qk} does, and gives the number of unknowns without building the axis. */
export function qkSize(options: QkOptions): number {
  return plan(options).size;
}
