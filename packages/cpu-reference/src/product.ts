import { isSparse, type Values } from "@sem/core";
import { type ProductSpec, sizeOf } from "@sem/core/driver";

/** Sees the array as [outer][axis][inner], and multiplies one line at a time. */
export function multiplyAlongAxis(
  { shape, axis, matrix, accumulate }: ProductSpec,
  input: Values,
  output: Values,
): void {
  const { rows, columns, values } = matrix;
  const sparse = isSparse(matrix) ? matrix : undefined;
  const outer = sizeOf(shape.slice(0, axis));
  const inner = sizeOf(shape.slice(axis + 1));
  // The line is copied first, because the output may be the input.
  const line = new Float64Array(columns);
  for (let o = 0; o < outer; o++) {
    for (let i = 0; i < inner; i++) {
      for (let column = 0; column < columns; column++) line[column] = input[(o * columns + column) * inner + i];
      for (let row = 0; row < rows; row++) {
        const place = (o * rows + row) * inner + i;
        let sum = accumulate ? output[place] : 0;
        if (sparse) {
          for (let k = sparse.rowStart[row]; k < sparse.rowStart[row + 1]; k++)
            sum += values[k] * line[sparse.columnIndex[k]];
        } else {
          for (let column = 0; column < columns; column++) sum += values[row * columns + column] * line[column];
        }
        output[place] = sum;
      }
    }
  }
}
