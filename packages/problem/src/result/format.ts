import type { CommonResult } from "./common.js";

/** The significant digits that rounding leaves of a result. */
export const MOST_DIGITS: Readonly<Record<CommonResult["precision"], number>> = { f64: 13, mixed: 13, f32: 6 };

/** Writes each of some values down to the place that its residual supports in the largest, with two digits at least. */
export function formatter(
  values: readonly number[],
  precision: CommonResult["precision"],
): (value: number, residual: number) => string {
  const decade = (value: number): number => Math.floor(Math.log10(Math.abs(value)));
  const top = values.reduce((most, value) => Math.max(most, decade(value)), -Infinity);
  return (value, residual) => {
    const digits = Math.min(-decade(residual), MOST_DIGITS[precision]) - (top - decade(value));
    return value.toPrecision(Math.max(digits || 0, 2));
  };
}

/** A number without the noise of rounding. */
export function plain(value: number): string {
  return `${Number(value.toPrecision(10))}`;
}

/** The size of a number, to two digits. */
export function rough(value: number): string {
  return value === 0 ? "0" : value.toExponential(1);
}

/** Rows of cells as lines, in aligned columns. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((width, row) => Math.max(width, row[k].length), 0));
  return rows.map((row) => `  ${row.map((cell, k) => cell.padEnd(widths[k])).join("  ")}`.trimEnd());
}
