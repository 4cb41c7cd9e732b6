import {
  add,
  along,
  call,
  contract,
  div,
  type Expression,
  type Field,
  forEachEntry,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  mul,
  type NodalValues,
  Resource,
  type Scope,
  scoped,
  sparseMatrix,
} from "@sem/core";
import { type Inflow, removeMean } from "@sem/direct/internal";
import { accumulate, across, type Closure, closureOf, metricOf } from "./closure.js";
import { type Face, readFaces } from "./faces.js";
import type { PoissonOptions } from "./options.js";

/**
 * The data on one face: a formula, an expression or a function of all the coordinates; or the values at the nodes of the
 * closed face, as an array in C order or as a field with one point on the face's own axis.
 */
export type FaceValues = string | NodalValues;

/**
 * Data by the name of the axis: the same at both ends, or a pair `[left, right]`. The end of the axis says what they are:
 * u, the outward derivative ∂u/∂n, or ∂u/∂n + a·u. What is left out is 0.
 */
export type BoundaryValues = Readonly<
  Record<string, FaceValues | readonly [FaceValues | undefined, FaceValues | undefined] | undefined>
>;

/** The most nodes of a face whose formula is worked out within a pass over the grid. */
const LARGEST_TABLE = 2 ** 20;

/**
 * Boundary data, held as a formula or a small field for each face. They turn any solver for ends with the value 0 into one for these
 * data: `load` the source, solve, and `complete` the solution.
 */
export class BoundaryData extends Resource {
  /** The grid of unknowns. */
  readonly grid: Grid;
  /** The grid that has the nodes of the Dirichlet ends too. */
  readonly closed: Grid;
  /** Whether any of the data are complex, so that the source must be a complex field. */
  readonly complex: boolean;
  /** @internal */
  readonly faces: readonly Face[];
  readonly #closure: Closure;

  /** @internal */
  constructor(closure: Closure, faces: readonly Face[]) {
    super();
    this.#closure = closure;
    this.grid = closure.grid;
    this.closed = closure.closed;
    this.faces = faces;
    this.complex = faces.some(({ values }) => isComplex(values));
    for (const { values, formula } of faces) if (formula === undefined) this.own(values as Field);
  }

  /** Enqueues source ← source + what the data add to it, for an operator −Σₖ κₖ ∂ₖ² + V with `kinetic` κ for each axis. */
  load(source: Field, kinetic: readonly number[]): void {
    this.#check("source", source);
    const { length } = this.grid.shape;
    if (kinetic?.length !== length) throw new InputError("kinetic", `does not fit the axes; give a list of ${length}.`);
    const { terms, rest } = this.loading(kinetic);
    if (terms.length > 0) this.grid.assign(source, add(source, ...terms));
    rest(source);
  }

  /**
   * For an operator that annihilates constants, before `load`: subtracts from the source the mean that it has together
   * with the data, and gives a note for the user. Throws an `InputError` if that is beyond the grid's error.
   */
  balance(source: Field, kinetic: readonly number[]): Promise<string> {
    this.#check("source", source);
    return this.balanceWith(source, kinetic, ({ axis }) => metricOf(this.closed, axis));
  }

  /** A new field of the closed grid, with the solution and the Dirichlet data. Where faces meet it has their mean. */
  complete(solution: Field): Field {
    this.#check("solution", solution);
    const closure = this.#closure;
    const field = closure.embed(solution);
    try {
      const fixed = this.faces.filter((face) => face.fixed);
      this.spread(field, fixed, {
        column: ({ axis, node }) => new Float64Array(this.closed.shape[axis]).fill(1, node, node + 1),
        weight: (axis) => div(1, add(1, ...closure.fixedCounts(axis))),
      });
      return field;
    } catch (error) {
      field.dispose();
      throw error;
    }
  }

  /**
   * What the data add to a source: `terms` to be added at each node, and the `rest`, which takes a pass for each of its
   * axes. With a `penalty` the source is on the closed grid, whose Dirichlet ends gain their data times that.
   * @internal
   */
  loading(kinetic: readonly number[], penalty: number = 0): { terms: Expression[]; rest(source: Field): void } {
    const { grid, closed, firsts } = this.#closure;
    const column = (face: Face): Float64Array => {
      const { axis } = face;
      const values = loadColumn(closed, face, kinetic[axis], penalty);
      return penalty ? values : values.slice(firsts[axis], firsts[axis] + grid.shape[axis]);
    };
    const isPointwise = ({ axis }: Face): boolean =>
      metricOf(closed, axis) === 1 && this.faces.every((face) => face.axis !== axis || isTabulated(closed, face));
    const terms = this.faces
      .filter(isPointwise)
      .map((face) => mul(along(face.axis, column(face)), penalty ? face.values : (face.formula as Expression)));
    const others = this.faces.filter((face) => !isPointwise(face));
    const how = { column, restricted: !penalty, weight: (axis: number) => metricOf(closed, axis) };
    return { terms, rest: (source) => this.spread(source, others, how) };
  }

  /**
   * `balance`, where the flux through each face has a factor. A field in that is given to the scope.
   * @internal
   */
  balanceWith(
    source: Field,
    kinetic: readonly number[],
    factorOf: (face: Face, scope: Scope) => Expression,
  ): Promise<string> {
    return scoped(async (scope) => {
      const inflows: Inflow[] = [];
      for (const face of this.faces) {
        const { grid, values, key, axis, flux } = face;
        const field = scope.own(await grid.sample(mul(values, factorOf(face, scope)), { key }));
        inflows.push({ grid, field, factor: kinetic[axis] * flux });
      }
      return removeMean(this.grid, source, inflows);
    });
  }

  /**
   * Throws an `InputError` if a formula is not finite on its face.
   * @internal
   */
  async requireFinite(): Promise<void> {
    for (const { grid, values, key } of this.faces) await grid.requireFinite(values, key);
  }

  /**
   * Adds to `target` the data of each face times a column along its axis, in one pass for each axis. `restricted` says
   * that the other axes of the target have the unknowns alone.
   * @internal
   */
  spread(
    target: Field,
    faces: readonly Face[],
    how: { column(face: Face): Float64Array; weight?(axis: number): Expression; restricted?: boolean },
  ): void {
    for (const axis of new Set(faces.map((face) => face.axis))) {
      const ends = faces.filter((face) => face.axis === axis);
      const temporary: Field[] = [];
      const hold = (field: Field): Field => temporary[temporary.push(field) - 1];
      try {
        // The ends side by side, so that one product takes both.
        const pair = across(this.closed, axis, new Float64Array(ends.length));
        const twice = { rows: ends.length, columns: 1, values: new Float64Array(ends.length).fill(1) };
        const [first, second = first] = ends.map(({ values, formula }) =>
          formula === undefined
            ? hold(
                contract(
                  values as Field,
                  pair.shape.map((_, k) => (k === axis ? twice : undefined)),
                ),
              )
            : values,
        );
        const values = ends.length > 1 ? call("select", along(axis, Float64Array.of(1, 0)), first, second) : first;
        let both = hold(pair.field({ complex: target.complex }));
        pair.assign(both, mul(values, how.weight?.(axis) ?? 1));
        if (how.restricted) both = hold(this.#closure.restrict(both, axis));
        const matrix = sparseMatrix(target.shape[axis], ends.length, (put) => {
          for (const [j, face] of ends.entries()) {
            for (const [i, value] of how.column(face).entries()) if (value !== 0) put(i, j, value);
          }
        });
        accumulate(target, both, axis, matrix);
      } finally {
        for (const field of temporary) field.dispose();
      }
    }
  }

  #check(key: string, field: Field): void {
    this.assertLive("boundary data");
    const { backend, shape, precision } = this.grid;
    if (field?.backend !== backend || field.shape.join() !== shape.join() || field.precision !== precision) {
      throw new InputError(key, "is not a field of the grid of unknowns; create it with Grid.field or Grid.sample.");
    }
    if (this.complex && !field.complex)
      throw new InputError(key, "is real but the data are complex; give a complex field.");
  }
}

/** Checks boundary data for a grid of unknowns. `constants` are names for their formulas. */
export function boundaryData(
  grid: Grid,
  values: BoundaryValues,
  { constants }: Pick<PoissonOptions, "constants"> = {},
): Promise<BoundaryData> {
  return scoped(async (scope) => {
    const data = scope.keep(await uncheckedData(grid, values, constants));
    await data.requireFinite();
    return data;
  });
}

/** The same, with formulas that are not yet known to be finite. */
export function uncheckedData(
  grid: Grid,
  values: BoundaryValues,
  constants: PoissonOptions["constants"],
): Promise<BoundaryData> {
  const closure = closureOf(grid);
  return scoped(async (scope) => new BoundaryData(closure, await readFaces(closure, values, constants, scope.keep)));
}

/** What data of 1 add along the closed axis: −κM⁻¹S times the end's value, or κM⁻¹ times the flux through it. */
function loadColumn(closed: Grid, { axis, node, fixed, flux }: Face, kappa: number, penalty: number): Float64Array {
  const own = closed.axes[axis];
  const values = new Float64Array(own.size);
  if (fixed) {
    forEachEntry(own.stiffness(), (row, column, value) => {
      if (column === node) values[row] = (-kappa * value) / own.weights[row];
    });
  }
  values[node] = fixed ? penalty : (kappa * flux) / own.weights[node];
  return values;
}

/** Whether the data are a formula on few enough nodes for a backend to tabulate. */
function isTabulated({ names, shape }: Grid, { axis, formula }: Face): boolean {
  if (formula === undefined) return false;
  const used = leavesOf(formula).map((leaf) => (leaf.kind === "coordinate" ? names.indexOf(leaf.name) : axis));
  if (used.length === 0) return true;
  const [first, last] = [Math.min(...used), Math.max(...used)];
  const spanned = shape.with(axis, 1).slice(first, last > axis && first < axis ? undefined : last + 1);
  return !used.includes(axis) && spanned.reduce((count, size) => count * size) <= LARGEST_TABLE;
}
