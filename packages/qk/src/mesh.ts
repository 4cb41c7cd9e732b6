import { type Element, element, radauElement } from "./element.js";
import type { Plan } from "./options.js";

/** The cells of an axis. Node j of cell c is point c·degree + j. */
export interface Mesh extends Plan {
  readonly element: Element;
  /** That of the first cell, which differs from the others' at the radius 0. */
  readonly firstElement: Element;
  readonly widths: Float64Array;
  /** The positions of all points, both ends among them, but not the radius 0. */
  readonly points: Float64Array;
}

/** Cells that are mirror-symmetric to rounding are made exactly so, since solvers then do half the work. */
export function mesh(plan: Plan): Mesh {
  const { cells, degree, edges } = plan;
  const [left, right] = plan.range;
  const reference = element(degree);
  const widths = new Float64Array(cells).map((_, c) => (edges ? edges[c + 1] - edges[c] : (right - left) / cells));
  const edge = (c: number): number => edges?.[c] ?? (left * (cells - c) + right * c) / cells;
  const points = new Float64Array(cells * degree + 1);
  for (let c = 0; c < cells; c++) {
    const [start, end] = [edge(c), edge(c + 1)];
    reference.nodes.forEach((x, j) => {
      // Measured from the nearer edge, so that the edges are met exactly.
      points[c * degree + j] = x < 0 ? start + (widths[c] * (1 + x)) / 2 : end - (widths[c] * (1 - x)) / 2;
    });
  }
  if (!edges || isSymmetric(edges)) {
    // The half farther from 0 is kept: its mirror image is then exact in floating point.
    const sum = left + right;
    const isImage = (index: number, last: number): boolean => (sum < 0 ? 2 * index > last : 2 * index < last);
    for (let c = 0; c < cells; c++) if (isImage(c, cells - 1)) widths[c] = widths[cells - 1 - c];
    for (let p = 0, last = cells * degree; p <= last; p++) {
      if (isImage(p, last)) points[p] = sum - points[last - p];
      else if (2 * p === last) points[p] = sum / 2;
    }
  }
  points[0] = left;
  points[cells * degree] = right;
  const firstElement = plan.radial && left === 0 ? radauElement(degree) : reference;
  if (firstElement !== reference) points.set(firstElement.nodes.map((x) => (points[degree] * (1 + x)) / 2));
  return { ...plan, element: reference, firstElement, widths, points };
}

/** Returns a function that gives, for each cell, what `make` makes of its element. */
export function byElement<T>({ element, firstElement }: Mesh, make: (element: Element) => T): (cell: number) => T {
  const others = make(element);
  const first = firstElement === element ? others : make(firstElement);
  return (cell) => (cell === 0 ? first : others);
}

function isSymmetric(edges: Float64Array): boolean {
  const last = edges.length - 1;
  const rounding = 8 * Number.EPSILON * Math.max(Math.abs(edges[0]), Math.abs(edges[last]));
  return edges.every((edge, k) => {
    if (k === 0 || k === last) return true;
    // A cell that is tiny because it lies near 0 must keep its width.
    const slack = 1e-6 * Math.min(edge - edges[k - 1], edges[k + 1] - edge);
    return Math.abs(edge + edges[last - k] - (edges[0] + edges[last])) <= Math.min(rounding, slack);
  });
}

/** The unknown at a point, or −1 at a Dirichlet end. */
export function unknownAt({ periodic, first, size }: Mesh, point: number): number {
  const index = point - first;
  return index < size ? index : periodic ? 0 : -1;
}
