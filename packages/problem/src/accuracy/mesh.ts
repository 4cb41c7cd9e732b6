import { layersOn } from "../axes/coefficient.js";
import type { Problem } from "../file/problem.js";
import type { AccuracyPlan, OpenAxes } from "../plan/accuracy.js";

/** The cells and the degree of some open axes. */
export interface Mesh {
  readonly axes: OpenAxes;
  readonly edges: readonly number[];
  readonly degree: number;
}

type Axes = Record<string, Readonly<Record<string, unknown>>>;

/** Beyond this degree, a finer grid has more cells. */
const HIGHEST_DEGREE = 40;
/** No cell is cut below this part of its axis: rounding grows as the inverse square of the width. */
const NARROWEST = 2 ** -16;

/** The grid to start from: the more dimensions, the coarser, but with room for the states. */
export function firstMeshes({ open, states }: AccuracyPlan, shape: readonly number[]): Mesh[] {
  const degree = shape.length <= 3 ? 8 : shape.length <= 5 ? 6 : 4;
  const nodes = Math.max(
    shape.length <= 2 ? 24 : degree + 1,
    (8 * states) ** (1 / open.flatMap(({ places }) => places).length),
  );
  return open.map((axes) => {
    let mesh: Mesh = { axes, edges: axes.edges, degree };
    while ((mesh.edges.length - 1) * degree < nodes) mesh = bisected(mesh, () => true);
    return mesh;
  });
}

/** Whether a cell is wide enough to be cut. */
export function canCut({ edges }: Mesh, cell: number): boolean {
  return edges[cell + 1] - edges[cell] > 1.5 * NARROWEST * (edges[edges.length - 1] - edges[0]);
}

/** The mesh with the chosen cells cut in half. */
export function bisected(mesh: Mesh, chosen: (cell: number) => boolean): Mesh {
  const edges = mesh.edges.flatMap((edge, cell, all) =>
    cell + 1 < all.length && canCut(mesh, cell) && chosen(cell) ? [edge, (edge + all[cell + 1]) / 2] : [edge],
  );
  return { ...mesh, edges };
}

/** A mesh that is finer in every cell, by a quarter or so. */
export function raised(mesh: Mesh): Mesh {
  const degree = mesh.degree + Math.max(2, Math.round(mesh.degree / 4));
  return degree > HIGHEST_DEGREE
    ? bisected({ ...mesh, degree: Math.ceil(0.7 * mesh.degree) }, () => true)
    : { ...mesh, degree };
}

/** The axes of the problem with these meshes, as a file would give them. */
export function axesWith(problem: Problem, meshes: readonly Mesh[]): Axes {
  const axes = { ...(problem.axes as Axes) };
  for (const { axes: open, edges, degree } of meshes) {
    const cells = edges.length - 1;
    const width = (edges[cells] - edges[0]) / cells;
    const equal = edges.every((edge, k) => Math.abs(edge - edges[0] - k * width) < 1e-12 * width);
    for (const name of open.names) {
      const { range, edges: _, ...rest }: Record<string, unknown> = axes[name];
      if (Array.isArray(rest.coefficient)) rest.coefficient = layersOn(rest.coefficient, open.edges, edges);
      axes[name] = range && equal ? { range, degree, cells, ...rest } : { edges, degree, ...rest };
    }
  }
  return axes;
}
