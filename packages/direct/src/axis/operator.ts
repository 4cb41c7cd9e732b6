import { type Axis, forEachEntry, InputError, isSparse, type Matrix, requirePositive, sparseMatrix } from "@sem/core";
import { entryAt } from "@sem/core/internal";
import { angularFactor, axisBoxEnergy } from "./scales.js";

/** As much of an axis as its operator needs. `barrier` is a potential, over κ, that is already part of the stiffness. */
export type OperatorAxis = Omit<Axis, "derivative" | "interpolation"> & { readonly barrier?: Float64Array };

/** The operator −κ d/dx(a d/dx) + V on one axis, as κM⁻¹S + diag V. */
export class AxisOperator {
  readonly size: number;
  readonly weights: Float64Array;
  readonly stiffness: Matrix;
  readonly kinetic: number;
  readonly potential: Float64Array;
  /** The least value of V. It is kept out of the eigenproblem, where a large constant would cost digits. */
  readonly floor: number;
  /** κπ²/L², the spacing of the lowest levels without a potential. */
  readonly boxEnergy: number;
  /** The diagonal of κM⁻¹S. */
  readonly #diagonal: Float64Array;
  /** The row sums of S, with those that are only rounding set to 0. */
  readonly rowSums: Float64Array;

  /** `key` names the potential in errors. */
  constructor(axis: OperatorAxis, kinetic: number, potential: Float64Array | undefined, key: string) {
    requirePositive("kinetic", kinetic);
    const { size, weights } = axis;
    if (potential !== undefined && potential?.length !== size) {
      throw new InputError(key, `has ${potential?.length} values; give one for each of the axis's ${size} nodes.`);
    }
    this.potential = potential ? Float64Array.from(potential) : new Float64Array(size);
    const fault = this.potential.findIndex((value) => !Number.isFinite(value));
    if (fault >= 0) {
      throw new InputError(key, `is not finite at the node ${axis.nodes[fault]}; soften it or move the nodes.`);
    }
    this.size = size;
    this.weights = weights;
    this.stiffness = axis.stiffness();
    this.kinetic = kinetic;
    this.floor = this.potential.reduce((least, value) => Math.min(least, value));
    this.boxEnergy = axisBoxEnergy(axis, kinetic);
    const [diagonal, sums, magnitudes] = [0, 1, 2].map(() => new Float64Array(size));
    forEachEntry(this.stiffness, (row, column, value) => {
      if (row === column) diagonal[row] = (kinetic * value) / weights[row];
      sums[row] += value;
      magnitudes[row] += Math.abs(value);
    });
    this.#diagonal = diagonal;
    // The term of a winding number is known exactly, and would be lost in the rounding of a long axis's sums.
    const winding = axis.radial?.winding ?? 0;
    const barrier = axis.barrier ?? (winding === 0 ? undefined : angularFactor(axis).map((g) => g * winding ** 2));
    this.rowSums = sums.map((sum, i) => {
      const known = barrier ? barrier[i] * weights[i] : 0;
      return Math.abs(sum - known) > 16 * Number.EPSILON * magnitudes[i] ? sum : known;
    });
  }

  /** κM⁻¹S + diag V, as sparse as S. */
  matrix(): Matrix {
    const { size, stiffness, weights, kinetic, potential } = this;
    const fill = (add: (row: number, column: number, value: number) => void): void => {
      forEachEntry(stiffness, (row, column, value) => add(row, column, (kinetic * value) / weights[row]));
      for (let i = 0; i < size; i++) add(i, i, potential[i]);
    };
    if (isSparse(stiffness)) return sparseMatrix(size, size, fill);
    const values = new Float64Array(size * size);
    fill((row, column, value) => {
      values[row * size + column] += value;
    });
    return { rows: size, columns: size, values };
  }

  /** Gives the terms of the symmetric form M^(−1/2) κS M^(−1/2) + diag(V − floor). The diagonal has two each. */
  symmetricTerms(add: (row: number, column: number, value: number) => void): void {
    const roots = this.weights.map(Math.sqrt);
    forEachEntry(this.stiffness, (i, j, value) => add(i, j, (this.kinetic * value) / (roots[i] * roots[j])));
    for (let i = 0; i < this.size; i++) add(i, i, this.potential[i] - this.floor);
  }

  /**
   * The Rayleigh quotient of nodal values, less `floor`. With uᵀSu = Σᵢ (ΣⱼSᵢⱼ)uᵢ² − Σ_{j<i} Sᵢⱼ(uᵢ − uⱼ)², a smooth u
   * loses no digits to the norm of S.
   */
  quotient(u: Float64Array): number {
    const { size, stiffness, weights, potential, floor } = this;
    const { values } = stiffness;
    const sparse = isSparse(stiffness) ? stiffness : undefined;
    let bending = 0;
    let height = 0;
    let mass = 0;
    for (let i = 0; i < size; i++) {
      const start = sparse ? sparse.rowStart[i] : i * size;
      const end = sparse ? sparse.rowStart[i + 1] : start + i;
      let sum = this.rowSums[i] * u[i] * u[i];
      for (let k = start; k < end; k++) {
        const j = sparse ? sparse.columnIndex[k] : k - start;
        if (j >= i) break;
        sum -= values[k] * (u[i] - u[j]) * (u[i] - u[j]);
      }
      bending += sum;
      height += weights[i] * u[i] * u[i] * (potential[i] - floor);
      mass += weights[i] * u[i] * u[i];
    }
    return (this.kinetic * bending) / mass + height / mass;
  }

  /** The size of the terms that cancel in the energy of nodal values u. Rounding in the entries is relative to it. */
  magnitude(u: Float64Array): number {
    let total = 0;
    let mass = 0;
    this.weights.forEach((weight, i) => {
      total += weight * u[i] * u[i] * (2 * this.#diagonal[i] + Math.abs(this.potential[i]));
      mass += weight * u[i] * u[i];
    });
    return total / mass;
  }

  /** Whether `other`, with node i taken to `image(i)`, is this operator plus a constant, to rounding. */
  matches(other: AxisOperator, image: (node: number) => number = (node) => node): boolean {
    if (other.size !== this.size) return false;
    // The widths of cells are differences of positions, so their rounding grows with their number.
    const tolerance = (32 + this.size) * Number.EPSILON;
    for (let i = 0; i < this.size; i++) {
      const j = image(i);
      if (Math.abs(this.weights[i] - other.weights[j]) > tolerance * this.weights[i]) return false;
      const [mine, theirs] = [this.potential[i], other.potential[j]];
      const terms = this.#diagonal[i] + Math.abs(mine) + Math.abs(theirs);
      const slack = tolerance * (mine - this.floor) + 2 * Number.EPSILON * terms;
      if (Math.abs(mine - this.floor - (theirs - other.floor)) > slack) return false;
    }
    const roots = this.#diagonal.map((value, i) => Math.sqrt(Math.abs(value) * this.weights[i]));
    let same = this.stiffness.values.length === other.stiffness.values.length;
    forEachEntry(this.stiffness, (i, j, value) => {
      same &&=
        Math.abs(this.kinetic * value - other.kinetic * entryAt(other.stiffness, image(i), image(j))) <=
        tolerance * roots[i] * roots[j];
    });
    return same;
  }
}
