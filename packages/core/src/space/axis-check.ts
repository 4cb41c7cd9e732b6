import { InputError, requireInteger } from "../base/errors.js";
import { entryAt, type Matrix } from "../base/matrix.js";
import { requireRealSquare, requireSymmetric } from "../base/matrix-check.js";
import type { Axis } from "./axis.js";

/** The axes whose stiffness is known to be sound, with the function that gave it. */
const VERIFIED = new WeakMap<Axis, Axis["stiffness"]>();

/** Marks an axis whose stiffness is symmetric by construction, so that no grid builds that matrix only to check it. */
export function verifiedAxis(axis: Axis): Axis {
  VERIFIED.set(axis, axis.stiffness);
  return axis;
}

/** Throws an {@link InputError} unless the nodes, the weights, the range and the stiffness fit together. */
export function checkAxis(key: string, axis: Axis): void {
  if (!axis?.nodes || !axis.weights) throw new InputError(key, "is not an axis; build one, as qk() does.");
  requireInteger(`${key}.size`, axis.size, 1);
  checkNodal(`${key}.nodes`, axis.nodes, axis.size);
  checkWeights(`${key}.weights`, axis.weights, axis.size);
  if (axis.range && !(axis.range[0] <= axis.range[1])) {
    throw new InputError(`${key}.range`, `is [${axis.range}]; give [left, right], the ends of the domain.`);
  }
  for (const name of ["stiffness", "derivative", "interpolation"] as const) {
    if (axis[name] === undefined || typeof axis[name] === "function") continue;
    throw new InputError(`${key}.${name}`, "is not a function; give one that returns the matrix.");
  }
  // An axis that serves for integrals alone may lack a stiffness, or refuse to give one. Whatever needs it then fails.
  if (!axis.stiffness || VERIFIED.get(axis) === axis.stiffness) return;
  let stiffness: Matrix;
  try {
    stiffness = axis.stiffness();
  } catch {
    return;
  }
  checkStiffness(`${key}.stiffness`, stiffness, axis.size);
  requirePositiveSign(`${key}.stiffness`, stiffness);
  verifiedAxis(axis);
}

/** Robin terms may make the two end entries of the diagonal negative, but never all of a longer one. */
function requirePositiveSign(key: string, stiffness: Matrix): void {
  for (let i = 0; i < stiffness.rows; i++) if (entryAt(stiffness, i, i) >= 0) return;
  if (stiffness.rows > 2) throw new InputError(key, "has a negative diagonal; give ∫ u′v′, which stands for −d²/dx².");
}

/** Throws an {@link InputError} unless the matrix is real, finite, symmetric and of this size. */
export function checkStiffness(key: string, matrix: Matrix, size: number): void {
  requireRealSquare(key, matrix, size);
  requireSymmetric(key, matrix, "Give the weak form ∫ u′v′, such as DᵀMD with M = diag(weights), not −d²/dx² itself.");
}

/** Throws an {@link InputError} unless there is one finite number for each node. */
export function checkNodal(key: string, values: ArrayLike<number>, size: number): void {
  if (values?.length !== size) {
    throw new InputError(key, `has ${values?.length ?? "no"} entries; give one for each of the ${size} nodes.`);
  }
  for (let i = 0; i < size; i++) {
    if (!Number.isFinite(values[i])) throw new InputError(key, `has ${values[i]} at index ${i}; give finite numbers.`);
  }
}

/** Throws an {@link InputError} unless there is one positive weight for each node. */
export function checkWeights(key: string, weights: ArrayLike<number>, size: number = weights?.length): void {
  if (!(size > 0)) throw new InputError(key, "is not a list of weights; give one for each node.");
  checkNodal(key, weights, size);
  for (let i = 0; i < size; i++) {
    if (weights[i] > 0) continue;
    throw new InputError(
      key,
      `has ${weights[i]} at index ${i}; give weights above 0, and leave out a node that has none.`,
    );
  }
}
