import {
  type Format,
  type HalfFormat,
  InputError,
  PRECISIONS,
  requireInteger,
  requireOptions,
  type Space,
} from "@sem/core";
import type { AdaptivePrecision } from "./types.js";

const SINGLE_ROUNDOFF = PRECISIONS.f32.epsilon / 2;
/** The iterations that each indicator looks back over. */
const DEFAULT_DELAY = { delayed: 10, linear: 5 } as const;

/**
 * When to lower each precision, after Guo, de Sturler and Warburton, "An adaptive mixed-precision and dynamically scaled
 * preconditioned conjugate gradient algorithm". All residuals are relative to the right-hand side.
 */
export class PrecisionSelector {
  /** All formats that a solve may use. */
  readonly formats: readonly Format[];
  /** The 16-bit format that was wanted, if the backend cannot store it. */
  readonly lacking?: HalfFormat;
  /** Whether the residual may go from f64 to f32. */
  readonly lowersResidual: boolean;
  /** The formats of the search direction from first to last, each with the residual below which it is taken. */
  readonly #ladder: readonly (readonly [Format, number])[];
  readonly #linear: boolean;
  readonly #delay: number;

  constructor({ precision, backend }: Space, options: AdaptivePrecision<Space>) {
    requireOptions(
      options,
      ["single", "inverseDiagonal", "singleBelow", "halfBelow", "half", "indicator", "delay"],
      "adaptive",
    );
    const { singleBelow = 1e-4, halfBelow = 1e-6, half = "f16", indicator = "delayed", delay, single } = options;
    for (const [key, value] of Object.entries({ singleBelow, halfBelow })) {
      if (typeof value === "number" && value >= 0) continue;
      throw new InputError(
        `adaptive.${key}`,
        `is ${value}; use a relative residual, 0 for never or Infinity for always.`,
      );
    }
    requireWord("half", half, ["f16", "bf16"]);
    requireWord("indicator", indicator, ["delayed", "linear", "none"]);
    if (delay !== undefined) requireInteger("adaptive.delay", delay, 1);
    this.#linear = indicator === "linear";
    this.#delay = delay ?? DEFAULT_DELAY[this.#linear ? "linear" : "delayed"];
    this.lacking = halfBelow > 0 && !backend.halfFormats.includes(half) ? half : undefined;
    const canLower = precision === "f64" && backend.precisions.includes("f32");
    this.lowersResidual = canLower && indicator !== "none";
    // Without 16 bits, f32 takes that stage too.
    const ladder: [Format, number][] = [
      [precision, Infinity],
      ["f32", canLower ? Math.max(singleBelow, this.lacking ? halfBelow : 0) : 0],
      [half, this.lacking ? 0 : halfBelow],
    ];
    this.#ladder = ladder.filter(([, below]) => below > 0);
    const needsSingle = this.lowersResidual || (canLower && single !== undefined);
    this.formats = [...new Set<Format>([...this.#ladder.map(([format]) => format), needsSingle ? "f32" : precision])];
  }

  /** The format of the direction, given the least residual so far. So a residual that rises again changes nothing. */
  direction(least: number): Format {
    return (this.#ladder.findLast(([, below]) => least < below) ?? this.#ladder[0])[0];
  }

  /**
   * The indicator η: how far the residual would drift from the true one if it went on in f32. A product with A errs by
   * `productError` unit round-offs. It is infinite while too little is known.
   */
  drift(residuals: readonly number[], productError: number): number {
    const [k, delay] = [residuals.length - 1, this.#delay];
    if (this.#linear) {
      const rate = k < delay ? 1 : (residuals[k] / residuals[k - delay]) ** (1 / delay);
      return rate < 1 ? (SINGLE_ROUNDOFF * (5 + 2 * productError) * residuals[k - 1]) / (1 - rate) : Infinity;
    }
    if (k <= delay) return Infinity;
    let sum = 0;
    for (let t = k - delay; t <= k; t++)
      sum += (3 + productError) * residuals[t - 1] + (2 + productError) * residuals[t];
    return SINGLE_ROUNDOFF * sum;
  }

  /** The error of a product in unit round-offs, from its relative error. The paper takes it to be 1. */
  static productError(relative: number): number {
    return Number.isNaN(relative) ? Infinity : Math.max(relative / SINGLE_ROUNDOFF, 1);
  }
}

function requireWord(key: string, value: string, words: readonly string[]): void {
  if (!words.includes(value)) throw new InputError(`adaptive.${key}`, `is ${value}; use one of ${words.join(", ")}.`);
}
