import { call, inner, mul, type Operator, PRECISIONS, type Space, scoped, sub } from "@sem/core";
import { magnitude, randomNumbers, whiteNoise } from "@sem/core/internal";

/** What the images of noise tell of an operator. */
export interface Survey {
  /** The mean of the eigenvalues. */
  readonly mean: number;
  /** Their standard deviation. It is infinite for a multiple of the identity, whose width is only rounding. */
  readonly width: number;
  /** The size of the smallest row that is not 0. Beside a steep wall, it is that of the rows where the states live. */
  readonly leastRow: number;
}

/** The terms of a row may cancel in one image, but hardly in this many. */
const SAMPLES = 3;

/** Applies the operator to noise. It takes three fields. */
export function surveyOf(H: Operator<Space>): Promise<Survey> {
  return scoped(async (scope) => {
    const { grid, complex } = H;
    const [noise, image] = [0, 1].map(() => scope.own(grid.field({ complex })));
    const rows = scope.own(await grid.sample(0));
    const random = randomNumbers(0);
    const awayFromZero = (value: number): number => Math.sign(value) * (0.75 + 0.25 * Math.abs(value));
    for (let sample = 0; sample < SAMPLES; sample++) {
      grid.assign(
        noise,
        whiteNoise(grid.shape, () => awayFromZero(random())),
      );
      H.apply(noise, image);
      grid.assign(rows, call("max", rows, magnitude(image)));
    }
    const norm = await grid.norm(noise);
    const size = (await grid.norm(image)) / norm;
    const mean = (size * (await grid.integrate(inner(noise, mul(image, 1 / (size || 1)))))) / norm ** 2;
    const width = (await grid.norm(sub(image, mul(mean, noise)))) / norm;
    const { least } = await grid.compute({ maxima: { least: call("neg", call("select", rows, rows, 2 * size)) } });
    return { mean, width: width > 8 * PRECISIONS[grid.precision].epsilon * size ? width : Infinity, leastRow: -least };
  });
}

/**
 * The energy that the residual of a level is relative to: |λ|, but no more than the width of the spectrum, for an operator
 * with a large constant. For a level near 0 it is the `spacing` of the low levels, but no more than the smallest row.
 */
export function levelScale({ width, leastRow }: Survey, value: number, spacing: number): number {
  return Math.max(Math.min(Math.abs(value), width), Math.min(spacing, leastRow)) || leastRow || 1;
}
