import { InputError } from "@sem/core";

/** Options of a solve or a power. */
export interface ShiftOptions {
  /** The number added to A (0). */
  readonly shift?: number;
  /** A number that multiplies the result, at no cost (1). */
  readonly scale?: number;
  /**
   * What to do if A + shift has eigenvalues that are 0 to rounding: throw an `InputError` (the default), or leave those
   * modes out of the input and the result, which gives the pseudo-inverse.
   */
  readonly nullSpace?: "refuse" | "project";
}

export function requireFinite(key: string, value: number): void {
  if (!Number.isFinite(value)) throw new InputError(key, `is ${value}; use a finite number.`);
}
