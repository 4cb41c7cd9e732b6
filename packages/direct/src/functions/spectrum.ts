import { type Expression, type Grid, PRECISIONS } from "@sem/core";
import { basisOf, LONGEST_CELL, longAxisOf } from "../axis/bases.js";
import { type AxisBasis, modeValues, normalized } from "../axis/basis.js";
import { type Level, LongAxis } from "../axis/long-axis.js";
import type { AxisOperator } from "../axis/operator.js";
import { powerOfTwo } from "../eigen/symmetric.js";
import { distanceToSums, leastSums } from "./sums.js";

/** An eigenpair of a separable operator. */
export interface Mode {
  /** The eigenvalue. */
  readonly value: number;
  /** The eigenfunction, of unit norm: a product of one vector along each axis. */
  readonly state: Expression;
}

/** An eigenpair as its value and one vector of unit norm for each axis. */
export interface FactoredMode {
  readonly value: number;
  readonly factors: readonly Float64Array[];
}

/** The eigenvalues and eigenvectors of a sum of axis operators. One long axis is diagonalized only if that is asked for. */
export class Spectrum {
  readonly operators: readonly AxisOperator[];
  /** The longest axis, if it is long and banded. */
  readonly long?: { readonly index: number; readonly axis: LongAxis };
  readonly lowest: number;
  readonly zeroPoint: number;
  /** A power of two near `zeroPoint`. */
  readonly unit: number;
  readonly #names: readonly string[];
  /** How far rounding in the entries of the matrices can move the low eigenvalues. */
  readonly #rounding: number;
  /** The relative rounding of a sum of gaps in the working precision. */
  readonly #sumRounding: number;
  #distance?: (gap: number) => number;
  #lastCheck?: { readonly shift: number; readonly singular: boolean };

  /** `otherBox` is the box energy of an axis that is not among the operators. */
  constructor(
    grid: Pick<Grid, "names" | "backend" | "single" | "precision">,
    operators: readonly AxisOperator[],
    otherBox: number = Infinity,
  ) {
    this.operators = operators;
    this.#names = grid.names;
    const index = longAxisOf(grid, operators);
    if (index !== undefined) this.long = { index, axis: new LongAxis(operators[index]) };
    const total = (term: (operator: AxisOperator, k: number) => number): number =>
      operators.reduce((sum, operator, k) => sum + term(operator, k), 0);
    const ground = total((_, k) => this.level(k, 0).value);
    this.lowest = total(({ floor }) => floor) + ground;
    this.zeroPoint = Math.max(ground, Math.min(otherBox, ...operators.map(({ boxEnergy }) => boxEnergy)));
    this.unit = powerOfTwo(this.zeroPoint);
    const magnitude = total((operator, k) => {
      const { value, vector } = this.level(k, 0);
      if (k !== this.long?.index) return operator.magnitude(vector);
      // Only terms of the size of a cell's own cancel in a condensed axis, however many cells it has.
      return LONGEST_CELL ** 2 * (operator.boxEnergy + value) + Math.abs(operator.floor);
    });
    this.#rounding = 4 * Number.EPSILON * magnitude;
    this.#sumRounding = (operators.length + 2) * PRECISIONS[grid.precision].epsilon + 64 * Number.EPSILON;
  }

  /** The eigendecomposition of an axis. Axes that are alike have the same object. */
  basis(k: number): AxisBasis {
    return basisOf(this.operators, k, this.#names[k]);
  }

  /** (λ − the lowest λ)/unit on an axis: free of units and of constants in V, so that f32 holds them well. */
  gaps(k: number): Float64Array {
    const { values, order } = this.basis(k);
    return values.map((value) => (value - values[order[0]]) / this.unit);
  }

  /** The eigenpair of an axis that has `index` others below it. */
  level(k: number, index: number): Level {
    if (k === this.long?.index) return this.long.axis.level(index);
    const basis = this.basis(k);
    return { value: basis.values[basis.order[index]], vector: modeValues(basis, basis.order[index]) };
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
    if (this.#lastCheck?.shift !== shift) this.#lastCheck = { shift, singular: this.#hasGap(-least, resolution) };
    return this.#lastCheck.singular;
  }

  /** The lowest eigenpairs, ascending. */
  modes(count: number): FactoredMode[] {
    const ascending = this.operators.map(({ size }, k) => {
      if (k !== this.long?.index) return this.gaps(k).sort();
      const gap = (index: number): number => (this.level(k, index).value - this.level(k, 0).value) / this.unit;
      return new Float64Array(Math.min(count, size)).map((_, index) => gap(index));
    });
    return leastSums(ascending, count).map(({ sum, indices }) => {
      const factors = this.operators.map(({ weights }, k) => normalized(this.level(k, indices[k]).vector, weights));
      return { value: this.lowest + sum * this.unit, factors };
    });
  }

  /** Whether an eigenvalue lies `gap` above the lowest, within `slack`. */
  #hasGap(gap: number, slack: number): boolean {
    const { long, unit, operators } = this;
    if (!long) {
      this.#distance ??= distanceToSums(operators.map((_, k) => this.gaps(k)));
      return this.#distance(gap / unit) * unit <= slack;
    }
    const rests = operators.reduce(
      (left, _, k) =>
        k === long.index
          ? left
          : left
              .flatMap((rest) => [...this.gaps(k)].map((part) => rest - part * unit))
              .filter((rest) => rest >= -slack),
      [gap],
    );
    const count = (rest: number): number => long.axis.countBelow(long.axis.level(0).value + rest);
    return rests.some((rest) => count(rest + slack) > count(rest - slack));
  }
}
