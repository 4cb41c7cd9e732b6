import {
  type Field,
  InputError,
  isComplex,
  type LinearMap,
  type Operator,
  type Precision,
  type Preconditioner,
  type Space,
} from "@sem/core";
import { requireOperator, requirePreconditioner } from "@sem/core/internal";

/** Powers of two up to this exponent, and their inverses, are normal numbers. */
const LARGEST_EXPONENT: Readonly<Record<Precision, number>> = { f64: 1022, f32: 126 };

/** A power of two near 1/size. */
export function inverseSize(size: number, precision: Precision): number {
  const most = LARGEST_EXPONENT[precision];
  return size > 0 ? 2 ** -Math.min(Math.max(Math.round(Math.log2(size)), -most), most) : 1;
}

export function requireGridField({ backend, shape, precision }: Space, key: string, field: Field): void {
  if (field?.backend === backend && `${field.shape}` === `${shape}` && (field.storage ?? field.precision) === precision)
    return;
  throw new InputError(key, "is not a field of the operator's grid; create it with Grid.field or Grid.sample.");
}

/** An operator as it is, and a map of a space into itself in the same form. */
export function asOperator(given: Operator<Space> | LinearMap): Operator<Space> {
  if (typeof given !== "object" || given === null || "grid" in given || !("from" in given)) {
    requireOperator("operator", given);
    return given;
  }
  const { from, to, complex } = given;
  const operator: Operator<Space> = { grid: from, complex, apply: given.apply?.bind(given) };
  requireOperator("operator", operator);
  if (to?.backend === from.backend && `${to.shape}` === `${from.shape}` && to.precision === from.precision)
    return operator;
  throw new InputError("operator", "maps one space to another; give a map whose from and to are the same.");
}

/** Checks the members of a preconditioner, if there is one. */
export function checkPreconditioner(preconditioner: Preconditioner | undefined, selfAdjoint: boolean): void {
  if (!preconditioner) return;
  requirePreconditioner(preconditioner);
  if (selfAdjoint && isComplex(preconditioner.remainder ?? 0)) {
    throw new InputError("preconditioner.remainder", "is complex; a self-adjoint operator needs a real one.");
  }
}
