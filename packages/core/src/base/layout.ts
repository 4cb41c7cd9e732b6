import { InputError, requireInteger } from "./errors.js";
import type { Precision } from "./precision.js";

/** The shape and precision of an array in C order: the last index runs fastest. */
export interface Layout {
  /** The number of points along each axis. */
  readonly shape: readonly number[];
  /** The format of each number. */
  readonly precision: Precision;
}

/** The number of entries of an array of this shape. */
export function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

export function sameShape(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false;
  for (let axis = 0; axis < a.length; axis++) if (a[axis] !== b[axis]) return false;
  return true;
}

export function checkShape(shape: readonly number[]): void {
  if (shape.length === 0) throw new InputError("shape", "is empty; give at least one axis.");
  for (const length of shape) requireInteger("shape", length, 1);
}
