import { type Axis, forEachEntry, type Grid, InputError, sparseMatrix } from "@sem/core";
import { basisOf } from "../axis/bases.js";
import type { AxisBasis } from "../axis/basis.js";
import { AxisOperator } from "../axis/operator.js";
import { angularFactor, typicalAngularFactor } from "../axis/scales.js";

/** The term of an angle in polar coordinates: its matrix along the angle, times a factor along the radius. */
export interface AngularTerm {
  /** The index of the radial axis. */
  readonly radius: number;
  /** The index of the angle. */
  readonly angle: number;
  /** a/r² at the radial nodes, over a typical value that the matrix holds instead. */
  readonly factor: Float64Array;
}

/** Levels of the angle that differ by less than this share are one level, such as that of cos mθ and sin mθ. */
const SAME_LEVEL = 1e-13;

/**
 * A = R + g(r)·Θ + the other axes. That is no sum of 1D operators, but it is one on each eigenvector of Θ, whose
 * eigenvalue μ adds μ·g to R. The angular modes are numbered from the lowest.
 */
export class PolarOperator {
  readonly term: AngularTerm;
  /** κ of each axis, as it was given. */
  readonly kinetic: readonly number[];
  /** Θ in the place of the angle, in units of energy. Its constant potential has gone to R. */
  readonly operators: readonly AxisOperator[];
  readonly #axis: Axis;
  readonly #name: string;
  readonly #radial = new Map<number, AxisOperator>();
  #levels?: Float64Array;

  constructor({ axes, names }: Grid, radius: number, angle: number, operators: readonly AxisOperator[]) {
    const { kinetic, potential, floor } = operators[angle];
    if (potential.some((value) => value !== floor)) {
      throw new InputError(`potentials.${angle}`, `varies along the angle ${names[angle]}; make it a remainder.`);
    }
    if (axes[angle].cellwise?.().robin.some((factor) => factor > 0)) {
      throw new InputError(
        `axes.${names[angle]}`,
        "is an angle with a Robin end, which is not separable; use another end.",
      );
    }
    const axis = axes[radius];
    const typical = typicalAngularFactor(axis);
    const factor = angularFactor(axis).map((value) => Math.max(value / typical, Number.EPSILON ** 2));
    const heights = operators[radius].potential.map((value) => value + floor);
    this.term = { radius, angle, factor };
    this.kinetic = operators.map((operator) => operator.kinetic);
    this.operators = operators
      .with(radius, new AxisOperator(axis, operators[radius].kinetic, heights, `potentials.${radius}`))
      .with(angle, new AxisOperator(axes[angle], kinetic * typical, undefined, `potentials.${angle}`));
    this.#axis = axis;
    this.#name = names[angle];
  }

  /** The eigendecomposition of Θ. */
  get angularBasis(): AxisBasis {
    return basisOf([this.operators[this.term.angle]], 0, this.#name);
  }

  /** The radial operator of an angular mode. Modes of one level have the same object. */
  radial(mode: number): AxisOperator {
    const level = this.#level(mode);
    const operator = this.#radial.get(level) ?? this.#joined([level]);
    this.#radial.set(level, operator);
    return operator;
  }

  /** The radial operators of all modes, one after another, as one banded axis. */
  allRadial(): AxisOperator {
    return this.#joined(this.angularBasis.order.map((_, mode) => this.#level(mode)));
  }

  #level(mode: number): number {
    if (!this.#levels) {
      const { values, order } = this.angularBasis;
      let last = 0;
      this.#levels = Float64Array.from(order, (index) => {
        if (values[index] > last * (1 + SAME_LEVEL)) last = values[index];
        return last;
      });
    }
    return this.#levels[mode];
  }

  #joined(levels: readonly number[]): AxisOperator {
    const { size: n, weights, stiffness, kinetic, potential } = this.operators[this.term.radius];
    const size = n * levels.length;
    const tiled = (values: Float64Array): Float64Array => new Float64Array(size).map((_, i) => values[i % n]);
    const barrier = tiled(this.term.factor).map((value, i) => (value * levels[Math.floor(i / n)]) / kinetic);
    const matrix = sparseMatrix(size, size, (add) => {
      for (let first = 0; first < size; first += n) {
        forEachEntry(stiffness, (i, j, value) =>
          add(first + i, first + j, i === j ? value + weights[i] * barrier[first + i] : value),
        );
      }
    });
    const axis = { ...this.#axis, size, weights: tiled(weights), stiffness: () => matrix, barrier };
    return new AxisOperator(axis, kinetic, tiled(potential), "potential");
  }
}
