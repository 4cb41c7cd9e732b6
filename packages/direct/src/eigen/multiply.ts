/** A block of a row-major array: entry (i, j) is `values[start + i·stride + j]`. */
export interface Block {
  readonly values: Float64Array;
  readonly start: number;
  readonly stride: number;
}

/** Rows and columns of the tile of sums that stays in registers. */
const TILE = 3;

/**
 * result ← left · right, where `left` has `rows` rows, and `right` is the rows `picked` of a square array with `columns`
 * columns.
 */
export function multiply(
  result: Block,
  left: Block,
  rows: number,
  right: Float64Array,
  picked: readonly number[],
  columns: number,
): void {
  const length = TILE * picked.length;
  // Both factors are packed so that a tile reads each in one run.
  const panels = new Float64Array(Math.ceil(columns / TILE) * length);
  picked.forEach((row, k) => {
    for (let j = 0; j < columns; j++) {
      panels[Math.floor(j / TILE) * length + TILE * k + (j % TILE)] = right[row * columns + j];
    }
  });
  const strip = new Float64Array(length);
  const sums = new Float64Array(TILE * (columns + TILE));
  for (let top = 0; top < rows; top += TILE) {
    const height = Math.min(TILE, rows - top);
    for (let i = 0; i < height; i++) {
      const start = left.start + (top + i) * left.stride;
      for (let k = 0; k < picked.length; k++) strip[TILE * k + i] = left.values[start + k];
    }
    multiplyStrip(sums, strip, panels, columns);
    for (let i = 0; i < height; i++) {
      const start = i * (columns + TILE);
      result.values.set(sums.subarray(start, start + columns), result.start + (top + i) * result.stride);
    }
  }
}

// biome-ignore format: the statements are laid out as the tile is
function multiplyStrip(sums: Float64Array, strip: Float64Array, panels: Float64Array, columns: number): void {
  const length = strip.length | 0;
  const stride = columns + TILE;
  for (let j = 0, p = 0; j < columns; j += TILE) {
    let s00 = 0, s01 = 0, s02 = 0;
    let s10 = 0, s11 = 0, s12 = 0;
    let s20 = 0, s21 = 0, s22 = 0;
    // "| 0" spares the engine its overflow checks.
    for (let k = 0; k < length; k = (k + 3) | 0, p = (p + 3) | 0) {
      const b0 = panels[p], b1 = panels[(p + 1) | 0], b2 = panels[(p + 2) | 0];
      let a = strip[k];
      s00 += a * b0; s01 += a * b1; s02 += a * b2;
      a = strip[(k + 1) | 0];
      s10 += a * b0; s11 += a * b1; s12 += a * b2;
      a = strip[(k + 2) | 0];
      s20 += a * b0; s21 += a * b1; s22 += a * b2;
    }
    sums[j] = s00; sums[j + 1] = s01; sums[j + 2] = s02;
    sums[stride + j] = s10; sums[stride + j + 1] = s11; sums[stride + j + 2] = s12;
    sums[2 * stride + j] = s20; sums[2 * stride + j + 1] = s21; sums[2 * stride + j + 2] = s22;
  }
}

/** Columns transposed together, to stay within the cache. */
const STRIP = 16;

/** The transpose of an n × n matrix. */
export function transposed(a: Float64Array, n: number, result: Float64Array = new Float64Array(n * n)): Float64Array {
  for (let start = 0; start < n; start += STRIP) {
    const end = Math.min(start + STRIP, n);
    for (let i = 0; i < n; i++) for (let j = start; j < end; j++) result[j * n + i] = a[i * n + j];
  }
  return result;
}
