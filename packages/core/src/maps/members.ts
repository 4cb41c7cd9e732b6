import { InputError, requirePositive } from "../base/errors.js";
import { isPromise } from "../base/scope.js";
import type { Space } from "../space/space.js";
import type { Operator, Preconditioner } from "./operator.js";

/** Throws an {@link InputError} unless both are spaces, on one backend. */
export function requireSpaces(from: Space, to: Space, key?: string): void {
  for (const [name, space] of Object.entries({ from, to })) {
    if (Array.isArray(space?.weights) && typeof space.kernel === "function") continue;
    throw new InputError(key ?? name, "is not a space; build one with grid() or nodalSpace().");
  }
  if (from.backend !== to.backend) throw new InputError("to", "is on another backend; build both spaces on one.");
}

/** Throws an {@link InputError} unless it has the members of an operator. */
export function requireOperator(key: string, operator: Operator<Space>): void {
  if (isPromise(operator)) throw new InputError(key, "is not an operator but a promise; await it first.");
  if (typeof operator?.apply !== "function" || !operator.grid) {
    throw new InputError(
      key,
      "is not an operator; give { grid, apply(input, output) }, or build one with matrixOperator() or hostOperator().",
    );
  }
  requireSpaces(operator.grid, operator.grid, `${key}.grid`);
}

/** Throws an {@link InputError} unless it has the members of a preconditioner. */
export function requirePreconditioner(preconditioner: Preconditioner): void {
  if (isPromise(preconditioner)) throw new InputError("preconditioner", "is a promise; await it first.");
  if (typeof preconditioner?.solve !== "function") {
    throw new InputError("preconditioner", "has no solve(input, output); give one that applies its inverse.");
  }
  requirePositive("preconditioner.scale", preconditioner.scale ?? 1);
}

/** Throws if an `apply` that overwrites its output was given more, such as the `accumulate` of a separable operator. */
export function refuseApplyOptions(options: unknown): void {
  if (options === undefined) return;
  throw new InputError("apply", "takes no options, and overwrites its output; apply it first, or add in a kernel.");
}
