import { along, type Expression, type Grid, MemoryError, mul, PRECISIONS } from "@sem/core";
import { hostMemory } from "@sem/core/driver";
import { type AxisBasis, axisBasis, modeValues, normalized } from "./axis-basis.js";
import type { AxisOperator } from "./axis-operator.js";
import { powerOfTwo } from "./eigen/symmetric.js";
import { distanceToSums, leastSums } from "./sums.js";

/** An eigenpair of a separable operator. */
export interface Mode {
  /** The eigenvalue. */
  readonly value: number;
  /** The eigenfunction, of unit norm: a product of one vector along each axis. */
  readonly state: Expression;
}

/** Square f64 arrays alive at once while an axis is diagonalized. */
const SETUP_ARRAYS = 6;
/** Axes up to this size need too little memory to be worth asking the system. */
const SHORT_AXIS = 1000;

/** The eigenvalues and eigenvectors of a sum of axis operators. */
export class Spectrum {
  /** One for each axis. Axes that are alike have the same object. */
  readonly bases: readonly AxisBasis[];
  readonly lowest: number;
  readonly highest: number;
  readonly zeroPoint: number;
  /** A power of two near `zeroPoint`. */
  readonly unit: number;
  /** For each axis, (λ − its lowest λ)/unit: free of units and of constants in V, so that f32 holds them well. */
  readonly gaps: readonly Float64Array[];
  readonly #operators: readonly AxisOperator[];
  /** How far rounding in the entries of the matrices can move the low eigenvalues. */
  readonly #rounding: number;
  /** The relative rounding of a sum of gaps in the working precision. */
  readonly #sumRounding: number;
  #distance?: (gap: number) => number;
  #lastCheck?: { readonly shift: number; readonly singular: boolean };

  constructor(grid: Grid, operators: readonly AxisOperator[]) {
    const bases: AxisBasis[] = [];
    for (const [k, operator] of operators.entries()) {
      requireRoom(grid.names[k], operator.size);
      bases.push(bases.find((_, earlier) => operator.matches(operators[earlier])) ?? basisOf(operator));
    }
    const total = (term: (basis: AxisBasis, operator: AxisOperator) => number): number =>
      bases.reduce((sum, basis, k) => sum + term(basis, operators[k]), 0);
    const floor = total((_, operator) => operator.floor);
    const ground = total(({ values, order }) => values[order[0]]);
    this.bases = bases;
    this.lowest = floor + ground;
    this.highest = floor + total(({ values, order }) => values[order[order.length - 1]]);
    this.zeroPoint = Math.max(ground, Math.min(...operators.map(({ boxEnergy }) => boxEnergy)));
    this.unit = powerOfTwo(this.zeroPoint);
    this.gaps = bases.map(({ values, order }) => values.map((value) => (value - values[order[0]]) / this.unit));
    this.#operators = operators;
    this.#rounding = 4 * Number.EPSILON * total((basis, axis) => axis.magnitude(modeValues(basis, basis.order[0])));
    this.#sumRounding = (bases.length + 2) * PRECISIONS[grid.precision].epsilon + 64 * Number.EPSILON;
  }

  /** The size up to which an eigenvalue of A + shift cannot be told from 0. */
  resolution(shift: number): number {
    return this.#rounding + this.#sumRounding * Math.abs(this.lowest + shift);
  }

  /** Whether A + shift has an eigenvalue that is 0 to rounding. */
  isSingular(shift: number): boolean {
    const least = this.lowest + shift;
    const resolution = this.resolution(shift);
    if (least >= -resolution) return least <= resolution;
    if (this.#lastCheck?.shift !== shift) {
      this.#distance ??= distanceToSums(this.gaps);
      this.#lastCheck = { shift, singular: this.#distance(-least / this.unit) * this.unit <= resolution };
    }
    return this.#lastCheck.singular;
  }

  /** The lowest eigenpairs, ascending. */
  modes(count: number): Mode[] {
    const ascending = this.gaps.map((gaps) => gaps.toSorted());
    return leastSums(ascending, count).map(({ sum, indices }) => {
      const factors = this.bases.map((basis, k) =>
        along(k, normalized(modeValues(basis, basis.order[indices[k]]), this.#operators[k].weights)),
      );
      return { value: this.lowest + sum * this.unit, state: mul(...factors) };
    });
  }
}

/** The two precisions of a mixed grid share their axis operators. */
const BASES = new WeakMap<AxisOperator, AxisBasis>();

function basisOf(operator: AxisOperator): AxisBasis {
  const basis = BASES.get(operator) ?? axisBasis(operator);
  BASES.set(operator, basis);
  return basis;
}

function requireRoom(name: string, size: number): void {
  const bytes = SETUP_ARRAYS * 8 * size * size;
  if (size <= SHORT_AXIS || (bytes <= hostMemory() && size * size < 2 ** 31)) return;
  throw new MemoryError(
    `Diagonalizing the axis ${name} of ${size} points needs about ${(bytes / 1e9).toPrecision(3)} GB of memory, ` +
      "which is more than it can have. Use fewer points on it.",
  );
}
