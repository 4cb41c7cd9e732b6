import { type CondensedMatrix, matrixVector } from "@sem/core";
import { ringCoefficients } from "@sem/core/driver";
import { powerOfTwo } from "../eigen/symmetric.js";
import { condense, jointsOf } from "./condense.js";
import type { AxisOperator } from "./operator.js";

/** An eigenpair on one axis. The value is less the floor of the potential, and the vector has any normalization. */
export interface Level {
  readonly value: number;
  readonly vector: Float64Array;
}

/** The eliminated ring: for each joint its pivot, and its conductances to the next joint and to joint 0. */
interface Factors {
  readonly pivots: Float64Array;
  readonly next: Float64Array;
  readonly home: Float64Array;
}

/** Bisection stops at this relative width, from which each inverse step gains many digits. */
const BRACKET = 1e-11;
/** How far below the level each inverse step is shifted. At a double level the near steps lose digits, which the last restores. */
const DISTANCES: readonly number[] = [BRACKET, BRACKET, 1e-5];

/** The low eigenpairs of a banded axis, each in time proportional to its size: bisection, then inverse iteration. */
export class LongAxis {
  readonly #operator: AxisOperator;
  readonly #unit: number;
  readonly #matrix: CondensedMatrix;
  readonly #coefficients: readonly Float64Array[];
  readonly #levels: Level[] = [];

  constructor(operator: AxisOperator) {
    this.#operator = operator;
    this.#unit = powerOfTwo(operator.boxEnergy);
    this.#matrix = condense(operator, jointsOf(operator.stiffness), this.#unit);
    this.#coefficients = ringCoefficients(this.#matrix);
  }

  /** The same condensation for another unit of energy. */
  condensed(unit: number): CondensedMatrix {
    const { poles, left, right, excess, conductance } = this.#matrix;
    const scaled = Object.entries({ poles, left, right, excess, conductance }).map(([name, values]) => [
      name,
      values.map((value) => (value * this.#unit) / unit),
    ]);
    return { ...this.#matrix, ...Object.fromEntries(scaled) };
  }

  /** The eigenpair with `index` others below it. */
  level(index: number): Level {
    while (this.#levels.length <= index) this.#levels.push(this.#find(this.#levels.length));
    return this.#levels[index];
  }

  /** How many eigenvalues, less the floor, lie below `energy`: by Sylvester's law, the negative pivots. */
  countBelow(energy: number): number {
    const { joints, poles } = this.#matrix;
    const lambda = -energy / this.#unit;
    let count = this.#factor(lambda).pivots.reduce((sum, pivot) => sum + Number(pivot < 0), 0);
    for (let i = 0, j = 0; i < poles.length; i++) {
      if (i === joints[j]) j++;
      else if (poles[i] + lambda < 0) count++;
    }
    return count;
  }

  #find(index: number): Level {
    const { size, weights, boxEnergy } = this.#operator;
    let [low, high] = [-boxEnergy, 2 * (this.#levels.at(-1)?.value ?? 0) + boxEnergy];
    while (this.countBelow(high) <= index && high < Infinity) [low, high] = [high, 4 * high];
    while (high - low > BRACKET * (Math.abs(high) + boxEnergy)) {
      const middle = (low + high) / 2;
      if (this.countBelow(middle) > index) high = middle;
      else low = middle;
    }
    let vector: Float64Array = new Float64Array(size).map((_, i) => 1 + Math.sin((index + 1) * i * i));
    const product = (a: Float64Array, b: Float64Array): number =>
      a.reduce((sum, x, i) => sum + weights[i] * x * b[i], 0);
    for (const distance of DISTANCES) {
      vector = this.#solve((distance * (Math.abs(high) + boxEnergy) - low) / this.#unit, vector);
      for (const { vector: other } of this.#levels) {
        const share = product(other, vector) / product(other, other);
        for (let i = 0; i < size; i++) vector[i] -= share * other[i];
      }
      const peak = vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      for (let i = 0; i < size; i++) vector[i] /= peak;
    }
    return { value: this.#operator.quotient(vector), vector };
  }

  /** Eliminates the joints from 1 on. Each passes its excess to its neighbours, and links the next one to joint 0. */
  #factor(lambda: number): Factors {
    const { joints, poles, mass } = this.#matrix;
    const [toLeft, toRight, across] = this.#coefficients;
    const count = joints.length;
    const pivots = this.#matrix.excess.map((excess, j) => excess + lambda * mass[j]);
    const next = this.#matrix.conductance.slice();
    for (let j = 0; j < count; j++) {
      for (let i = joints[j] + 1, end = joints[j + 1] ?? poles.length; i < end; i++) {
        const share = lambda / (poles[i] + lambda || Number.EPSILON * poles[i]);
        pivots[j] += share * toLeft[i];
        pivots[(j + 1) % count] += share * toRight[i];
        next[j] += share * across[i];
      }
    }
    const home = new Float64Array(count);
    for (let j = 1, link = next[0]; j < count; j++) {
      const excess = pivots[j];
      home[j] = link;
      pivots[j] = excess + link + next[j] || Number.EPSILON * Math.abs(excess);
      pivots[0] += (link / pivots[j]) * excess;
      pivots[(j + 1) % count] += (next[j] / pivots[j]) * excess;
      link *= next[j] / pivots[j];
    }
    return { pivots, next, home };
  }

  #solve(lambda: number, source: Float64Array): Float64Array {
    const { pivots, next, home } = this.#factor(lambda);
    const { joints, forward, backward, poles, left, right } = this.#matrix;
    const count = joints.length;
    const values = matrixVector(forward, source);
    const eachMode = (visit: (i: number, before: number, after: number, d: number) => void): void =>
      joints.forEach((joint, j) => {
        for (let i = joint + 1; i < (joints[j + 1] ?? values.length); i++) {
          visit(i, joint, joints[(j + 1) % count], 1 / (poles[i] + lambda));
        }
      });
    eachMode((i, before, after, d) => {
      values[before] += left[i] * d * values[i];
      values[after] += right[i] * d * values[i];
    });
    for (let j = 1; j < count; j++) {
      const value = values[joints[j]] / pivots[j];
      values[0] += home[j] * value;
      values[joints[(j + 1) % count]] += next[j] * value;
    }
    values[0] /= pivots[0];
    for (let j = count - 1; j > 0; j--) {
      values[joints[j]] =
        (values[joints[j]] + home[j] * values[0] + next[j] * values[joints[(j + 1) % count]]) / pivots[j];
    }
    eachMode((i, before, after, d) => {
      values[i] = d * (values[i] + left[i] * values[before] + right[i] * values[after]);
    });
    return matrixVector(backward, values);
  }
}
