import { add, call, type Field, type Kernel, mul, type Operator, PRECISIONS, Resource, sub, variable } from "@sem/core";
import { type Flow, operatorAt } from "./flows.js";

/** One series covers at most this angle, and this exponent of growth, which costs digits. A longer flow is cut. */
const LONGEST = { angle: 32, growth: 2 } as const;
/** A coupling that turns by more than this in one flow has run away. */
const RUNAWAY_ANGLE = 1e7;
const KEPT_SERIES = 64;

type Series = readonly (readonly [number, number])[];

/**
 * ψ ← exp(−(i + γ)·duration·C)ψ to rounding, by a Chebyshev series on the interval that `normBound` gives. It holds three
 * complex fields.
 */
export class CouplingFlow extends Resource implements Flow {
  readonly #coupling: Operator;
  readonly #rate: number;
  readonly #terms: readonly Field[];
  readonly #image: Field;
  readonly #begin: Kernel;
  readonly #extend: Kernel;
  readonly #series = new Map<number, Series>();

  constructor(coupling: Operator, psi: Field, rate: number = 0) {
    super();
    const { grid } = coupling;
    const [even, odd, image] = [0, 1, 2].map(() => this.own(grid.field({ complex: true })));
    this.#coupling = coupling;
    this.#rate = rate;
    this.#terms = [even, odd];
    this.#image = image;
    const coefficient = call("complex", variable("real"), variable("imaginary"));
    // Tₖ = 2xTₖ₋₁ − Tₖ₋₂ takes the place of Tₖ₋₂. With T₋₁ = 0 and half the factor, that also gives T₁.
    const term = sub(mul(variable("factor"), image), variable("older"));
    const begin = [
      [even, psi],
      [odd, 0],
      [psi, add(psi, mul(coefficient, psi))],
    ] as const;
    const extend = [
      [variable("older"), term],
      [psi, add(psi, mul(coefficient, term))],
    ] as const;
    this.#begin = this.own(grid.kernel({ assign: begin }));
    this.#extend = this.own(grid.kernel({ assign: extend }));
  }

  apply(duration: number, time: number): void {
    const operator = operatorAt(this.#coupling, time);
    const bound = operator.normBound ?? Number.NaN;
    const angle = Math.abs(duration * bound);
    // The next check of the norm reports this as a blow-up.
    if (!(angle < RUNAWAY_ANGLE)) this.#begin.run({ real: Number.NaN, imaginary: 0 });
    if (!(angle > 0 && angle < RUNAWAY_ANGLE)) return;
    const pieces = Math.ceil(angle * Math.max(1 / LONGEST.angle, this.#rate / LONGEST.growth));
    const series = this.#seriesFor((duration * bound) / pieces);
    for (let piece = 0; piece < pieces; piece++) {
      this.#begin.run({ real: series[0][0], imaginary: series[0][1] });
      for (let k = 1; k < series.length; k++) {
        const [real, imaginary] = series[k];
        operator.apply(this.#terms[(k - 1) % 2], this.#image);
        this.#extend.run({ real, imaginary, older: this.#terms[k % 2], factor: Math.min(k, 2) / bound });
      }
    }
  }

  #seriesFor(angle: number): Series {
    if (this.#series.size > KEPT_SERIES) this.#series.clear();
    const { epsilon } = PRECISIONS[this.#coupling.grid.precision];
    const series = this.#series.get(angle) ?? chebyshevSeries(-this.#rate * angle, -angle, epsilon / 16);
    this.#series.set(angle, series);
    return series;
  }
}

/** The Chebyshev coefficients of exp(zx) − 1 on [−1, 1], for z = real + i·imaginary. The kth is about 2(z/2)ᵏ/k!. */
function chebyshevSeries(real: number, imaginary: number, cut: number): Series {
  const half = Math.hypot(real, imaginary) / 2;
  let count = 2;
  for (let size = half * half; size > cut; size *= half / count) count++;
  const angles = Array.from({ length: count }, (_, j) => (Math.PI * (j + 0.5)) / count);
  const values = angles.map((angle) => {
    const [growth, turn] = [real * Math.cos(angle), imaginary * Math.cos(angle)];
    return [Math.expm1(growth) * Math.cos(turn) - 2 * Math.sin(turn / 2) ** 2, Math.exp(growth) * Math.sin(turn)];
  });
  return angles.map((_, k) => {
    const sum = (part: number): number =>
      angles.reduce((all, angle, j) => all + values[j][part] * Math.cos(k * angle), 0);
    const weight = Math.min(k + 1, 2) / count;
    return [weight * sum(0), weight * sum(1)];
  });
}
