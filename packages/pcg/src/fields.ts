import { call, type Expression, type Field, type Grid, InputError, type Precision } from "@sem/core";

/** Powers of two up to this exponent, and their inverses, are normal numbers. */
const LARGEST_EXPONENT: Readonly<Record<Precision, number>> = { f64: 1022, f32: 126 };

/** A power of two near 1/size. */
export function inverseSize(size: number, precision: Precision): number {
  const most = LARGEST_EXPONENT[precision];
  return size > 0 ? 2 ** -Math.min(Math.max(Math.round(Math.log2(size)), -most), most) : 1;
}

/** About |value|, without a square. */
export function magnitude(value: Expression): Expression {
  return call("max", call("abs", call("real", value)), call("abs", call("imag", value)));
}

export function requireGridField({ backend, shape, precision }: Grid, key: string, field: Field): void {
  if (field?.backend === backend && `${field.shape}` === `${shape}` && (field.storage ?? field.precision) === precision)
    return;
  throw new InputError(key, "is not a field of the operator's grid; create it with Grid.field or Grid.sample.");
}
