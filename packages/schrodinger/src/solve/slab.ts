import {
  type Axis,
  add,
  along,
  contract,
  div,
  type Expression,
  type Field,
  forEachEntry,
  type Grid,
  grid as gridOf,
  type Layout,
  type Matrix,
  mul,
  Resource,
  scoped,
  sparseMatrix,
} from "@sem/core";
import { rowMagnitudes } from "@sem/core/internal";
import type { Separable } from "@sem/direct";
import type { ResidualNorms } from "@sem/pcg/internal";
import { total } from "../nodes.js";

/** Grids up to this size are checked at every node. Larger ones are checked at no fewer nodes than this. */
const WHOLE_NODES = 2 ** 16;
/** The planes of a large grid that are checked: one in 16, up to this many. */
const MOST_PLANES = 8;

/** The planes on which a direct solve is checked: some indices of the longest axis, ascending. */
export function checkedPlanes(shape: Layout["shape"]): { axis: number; indices: number[] } {
  const length = Math.max(...shape);
  const plane = shape.reduce((size, each) => size * each) / length;
  const wanted = Math.max(Math.floor(WHOLE_NODES / plane), Math.min(Math.ceil(length / 16), MOST_PLANES));
  const count = Math.min(wanted, length);
  // One from each of `count` equal stretches, at places that do not keep step with the cells. The middle is among them.
  const indices = Array.from({ length: count }, (_, j) => {
    const [start, end] = [j, j + 1].map((edge) => Math.floor((edge * length) / count));
    const middle = length >> 1;
    return start <= middle && middle < end ? middle : start + Math.floor((end - start) * ((0.618034 * (j + 1)) % 1));
  });
  return { axis: shape.indexOf(length), indices };
}

/** Keeps some planes of a source that is about to be overwritten by the solution, to compute the residual there. */
export class Slab extends Resource {
  /** Its share of the nodes. */
  readonly share: number;
  readonly #operator: Separable;
  readonly #axis: number;
  readonly #indices: readonly number[];
  readonly #grid: Grid;
  readonly #source: Field;

  constructor(operator: Separable, source: Field) {
    super();
    const { grid } = operator;
    const { axis, indices } = checkedPlanes(grid.shape);
    this.share = indices.length / grid.shape[axis];
    this.#operator = operator;
    this.#axis = axis;
    this.#indices = indices;
    const axes = grid.names.map((name, k) => [name, k === axis ? thinned(grid.axes[k], indices) : grid.axes[k]]);
    this.#grid = gridOf(grid.backend, Object.fromEntries(axes), { precision: grid.precision });
    this.#source = this.own(this.#planesOf(source));
  }

  /** The residual of `solution`. This uses the kept source up. */
  residual(solution: Field): Promise<ResidualNorms> {
    return scoped(async (scope) => {
      const { grid, axisMatrices, angular } = this.#operator;
      const planes = scope.own(this.#planesOf(solution));
      const rowSums = axisMatrices.map((matrix, axis) => {
        const across = axis === this.#axis;
        const rows = negatedRows(matrix, across ? this.#indices : undefined);
        const product = scope.own(
          grid.backend.product(across ? grid : planes, { axis, matrix: rows, accumulate: true }),
        );
        const factor = angular?.angle === axis ? this.#along(angular.radius, angular.factor) : undefined;
        if (factor) this.#grid.assign(this.#source, div(this.#source, factor));
        product.apply(across ? solution : planes, this.#source);
        if (factor) this.#grid.assign(this.#source, mul(this.#source, factor));
        const sums = rowMagnitudes(rows);
        return factor ? mul(factor, along(axis, sums)) : along(axis, sums);
      });
      return {
        plain: await this.#grid.norm(this.#source),
        byRow: () => this.#grid.norm(div(this.#source, add(...rowSums))),
      };
    });
  }

  /** Values at the nodes of an axis of the whole grid, as an expression on the slab. */
  #along(axis: number, values: Float64Array): Expression {
    return along(axis, axis === this.#axis ? Float64Array.from(this.#indices, (i) => values[i]) : values);
  }

  #planesOf(field: Field): Field {
    const selection = sparseMatrix(this.#indices.length, field.shape[this.#axis], (put) => {
      for (const [row, column] of this.#indices.entries()) put(row, column, 1);
    });
    return contract(
      field,
      field.shape.map((_, k) => (k === this.#axis ? selection : undefined)),
    );
  }
}

/** Some nodes of an axis, with weights that still add up to its length. It serves for integrals alone. */
function thinned({ nodes, weights }: Axis, indices: readonly number[]): Pick<Axis, "size" | "nodes" | "weights"> {
  const scale = total(weights) / indices.reduce((sum, i) => sum + weights[i], 0);
  return {
    size: indices.length,
    nodes: Float64Array.from(indices, (i) => nodes[i]),
    weights: Float64Array.from(indices, (i) => scale * weights[i]),
  };
}

function negatedRows(matrix: Matrix, indices?: readonly number[]): Matrix {
  if (!indices) return { ...matrix, values: matrix.values.map((value) => -value) };
  const places = new Map(indices.map((index, place) => [index, place]));
  return sparseMatrix(indices.length, matrix.columns, (put) =>
    forEachEntry(matrix, (row, column, value) => {
      const place = places.get(row);
      if (place !== undefined) put(place, column, -value);
    }),
  );
}
