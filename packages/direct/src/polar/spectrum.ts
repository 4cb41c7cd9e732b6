import type { Grid } from "@sem/core";
import { modeValues, normalized } from "../axis/basis.js";
import type { AxisOperator } from "../axis/operator.js";
import { type FactoredMode, Spectrum } from "../functions/spectrum.js";
import type { PolarOperator } from "./operator.js";

/** The eigenvalues of an operator in polar coordinates: those of each angular mode, which are found as they are needed. */
export class PolarSpectrum {
  readonly operator: PolarOperator;
  /** That of the lowest angular mode. Its axes are those of the grid without the angle. */
  readonly base: Spectrum;
  readonly lowest: number;
  readonly zeroPoint: number;
  readonly unit: number;
  readonly #grid: Grid;
  readonly #spectra = new Map<AxisOperator, Spectrum>();

  constructor(grid: Grid, operator: PolarOperator) {
    this.#grid = grid;
    this.operator = operator;
    this.base = this.#ofMode(0);
    ({ lowest: this.lowest, zeroPoint: this.zeroPoint, unit: this.unit } = this.base);
  }

  /** The size up to which an eigenvalue of A + shift cannot be told from 0. */
  resolution(shift: number): number {
    return this.base.resolution(shift);
  }

  /** Whether A + shift has an eigenvalue that is 0 to rounding. */
  isSingular(shift: number): boolean {
    for (let mode = 0; mode < this.#grid.shape[this.operator.term.angle]; mode++) {
      const spectrum = this.#ofMode(mode);
      if (spectrum.isSingular(shift)) return true;
      // The lowest level rises with the angular mode.
      if (spectrum.lowest + shift > 0) break;
    }
    return false;
  }

  /** The lowest eigenpairs, ascending. */
  modes(count: number): FactoredMode[] {
    const { angle } = this.operator.term;
    const basis = this.operator.angularBasis;
    let found: FactoredMode[] = [];
    for (const [mode, index] of basis.order.entries()) {
      if (mode > 0 && count === 1) break;
      const spectrum = this.#ofMode(mode);
      if (found.length === count && spectrum.lowest >= found[count - 1].value) break;
      const wave = normalized(modeValues(basis, index), this.#grid.axes[angle].weights);
      const own = spectrum
        .modes(count)
        .map(({ value, factors }) => ({ value, factors: factors.toSpliced(angle, 0, wave) }));
      found = [...found, ...own].sort((a, b) => a.value - b.value).slice(0, count);
    }
    return found;
  }

  #ofMode(mode: number): Spectrum {
    const { operators, term } = this.operator;
    const radial = this.operator.radial(mode);
    const { backend, single, precision, names } = this.#grid;
    const spectrum =
      this.#spectra.get(radial) ??
      new Spectrum(
        { backend, single, precision, names: names.toSpliced(term.angle, 1) },
        operators.with(term.radius, radial).toSpliced(term.angle, 1),
        operators[term.angle].boxEnergy,
      );
    this.#spectra.set(radial, spectrum);
    return spectrum;
  }
}
