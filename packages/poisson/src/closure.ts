/** The closed grid, which has the nodes of the Dirichlet ends too, and the ways between it and the grid of unknowns. */
import {
  type Axis,
  along,
  contract,
  type Expression,
  type Field,
  forEachEntry,
  type Grid,
  grid as gridOf,
  type Matrix,
  mul,
  sparseMatrix,
  substitute,
} from "@sem/core";
import { polarPlane } from "@sem/core/internal";

/** An axis that has only nodes and weights. It serves for sampling and integrals. */
export type Stations = Pick<Axis, "size" | "nodes" | "weights" | "discrete">;

const closures = new WeakMap<Grid, Closure>();

/** A grid of unknowns within its closed grid. */
export class Closure {
  readonly grid: Grid;
  readonly closed: Grid;
  /** For each axis, the index on the closed grid of its first unknown. */
  readonly firsts: readonly number[];
  /** For each axis, whether its two ends are Dirichlet ends. */
  readonly fixed: readonly (readonly [boolean, boolean])[];

  constructor(grid: Grid) {
    const parts = grid.axes.map((axis) => axis.closed?.() ?? { axis, first: 0 });
    const axes = parts.map(({ axis }) => axis);
    this.grid = grid;
    this.firsts = parts.map(({ first }) => first);
    this.fixed = parts.map(({ axis, first }, k) => [first > 0, first + grid.shape[k] < axis.size]);
    this.closed = this.fixed.flat().includes(true) ? withAxes(grid, axes) : grid;
  }

  /** On the closed grid: 1 at the unknowns and 0 at the other nodes. */
  get interior(): Expression {
    return mul(
      ...this.fixed.map((_, k) =>
        along(
          k,
          this.#fixedCount(k).map((count) => 1 - count),
        ),
      ),
    );
  }

  /** For each axis but `skipped`, a vector that is 1 at its Dirichlet ends. Their sum counts the faces that meet at a node. */
  fixedCounts(skipped: number): Expression[] {
    return this.fixed.flatMap((_, k) => (k === skipped ? [] : along(k, this.#fixedCount(k))));
  }

  /** A formula that repeats its nearest value at the Dirichlet ends, where it is not needed and may not be finite. */
  inward(formula: Expression): Expression {
    const vectors = this.closed.axes.map(({ nodes }, k) => {
      const { nodes: own, size } = this.grid.axes[k];
      const values = nodes.map((_, i) => own[Math.min(Math.max(i - this.firsts[k], 0), size - 1)]);
      return along(k, values);
    });
    return substitute(formula, (leaf) => {
      const k = leaf.kind === "coordinate" ? this.grid.names.indexOf(leaf.name) : -1;
      return k >= 0 && this.fixed[k].includes(true) ? vectors[k] : leaf;
    });
  }

  /** A new field with the unknowns of a closed one, along every axis but `skipped`. */
  restrict(field: Field, skipped?: number): Field {
    return contract(field, this.#selections(false, skipped));
  }

  /** A new closed field that is 0 at the Dirichlet ends. */
  embed(field: Field): Field {
    return contract(field, this.#selections(true));
  }

  /** A square matrix of axis k, with empty rows and columns for its Dirichlet ends. */
  padded(matrix: Matrix, k: number): Matrix {
    const [size, first] = [this.closed.shape[k], this.firsts[k]];
    if (size === matrix.rows) return matrix;
    return sparseMatrix(size, size, (put) =>
      forEachEntry(matrix, (row, column, value) => put(first + row, first + column, value)),
    );
  }

  #fixedCount(k: number): Float64Array {
    const [first, size] = [this.firsts[k], this.grid.shape[k]];
    return new Float64Array(this.closed.shape[k]).fill(1).fill(0, first, first + size);
  }

  #selections(outward: boolean, skipped?: number): (Matrix | undefined)[] {
    return this.grid.shape.map((n, k) => {
      const [size, first] = [this.closed.shape[k], this.firsts[k]];
      if (size === n || k === skipped) return undefined;
      return sparseMatrix(outward ? size : n, outward ? n : size, (put) => {
        for (let i = 0; i < n; i++) put(outward ? first + i : i, outward ? i : first + i, 1);
      });
    });
  }
}

/** The one closure of a grid. */
export function closureOf(grid: Grid): Closure {
  const closure = closures.get(grid) ?? new Closure(grid);
  closures.set(grid, closure);
  return closure;
}

/** The grid with a node at every Dirichlet end too, on which solutions carry their boundary values. Without such ends it is `grid`. */
export function closedGrid(grid: Grid): Grid {
  return closureOf(grid).closed;
}

/** A grid with the names, the backend and the precision of another. */
export function withAxes({ backend, names, precision }: Grid, axes: readonly Stations[]): Grid {
  return gridOf(backend, Object.fromEntries(names.map((name, k) => [name, axes[k] as Axis])), { precision });
}

/** A grid with some positions in place of one axis. */
export function across(grid: Grid, axis: number, nodes: Float64Array): Grid {
  return withAxes(
    grid,
    grid.axes.map((own, k) => (k === axis ? stations(nodes) : own)),
  );
}

/** Some positions, each of weight 1. */
export function stations(nodes: Float64Array): Stations {
  return { size: nodes.length, nodes, weights: nodes.map(() => 1), discrete: true };
}

/** The factor a/r² of an angle's term, at the nodes of a grid's radius. It is 1 for any other axis. */
export function metricOf(grid: Grid, axis: number): Expression {
  const { radius = 0, angle } = polarPlane(grid) ?? {};
  return axis === angle ? inverseSquare(grid, radius) : 1;
}

/** a/r² along a radial axis with the coefficient a. */
export function inverseSquare(grid: Grid, radius: number): Expression {
  const { nodes, coefficient } = grid.axes[radius];
  return along(
    radius,
    nodes.map((r, i) => (coefficient?.values[i] ?? 1) / (r * r)),
  );
}

/** Enqueues target ← target + the matrix along one axis of `field`, once. */
export function accumulate(target: Field, field: Field, axis: number, matrix: Matrix): void {
  const product = field.backend.product(field, { axis, matrix, accumulate: true });
  try {
    product.apply(field, target);
  } finally {
    product.dispose();
  }
}

/** Enqueues target ← value, once, for a field of any shape. */
export function assignOnce(target: Field, value: Expression): void {
  const kernel = target.backend.kernel(target, { assign: [[target, value]] });
  try {
    kernel.run();
  } finally {
    kernel.dispose();
  }
}
