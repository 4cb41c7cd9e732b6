/** The lower triangle of a matrix: each row from its first entry up to the diagonal. */
export type Skyline = readonly Float64Array[];

/** The skyline of the terms that `fill` adds, which are summed. The leftmost of each row must come first. */
export function skylineOf(
  fill: (add: (row: number, column: number, value: number) => void) => void,
  size: number,
): Skyline {
  const rows: Float64Array[] = [];
  fill((i, j, value) => {
    if (j > i) return;
    rows[i] ??= new Float64Array(i - j + 1);
    rows[i][rows[i].length - 1 - (i - j)] += value;
  });
  return Array.from({ length: size }, (_, i) => rows[i] ?? new Float64Array(1));
}

/** L with LLᵀ = matrix − shift, if that is positive definite. */
export function skylineCholesky(matrix: Skyline, shift: number = 0): Skyline | undefined {
  const factor: Float64Array[] = [];
  for (let i = 0; i < matrix.length; i++) {
    const row = matrix[i].slice();
    const last = row.length - 1;
    let pivot = row[last] - shift;
    for (let place = 0; place < last; place++) {
      const other = factor[i - last + place];
      const end = other.length - 1;
      let sum = row[place];
      for (let back = Math.min(place, end); back > 0; back--) sum -= row[place - back] * other[end - back];
      row[place] = sum / other[end];
      pivot -= row[place] * row[place];
    }
    if (!(pivot > 0)) return undefined;
    row[last] = Math.sqrt(pivot);
    factor.push(row);
  }
  return factor;
}

/** y ← L⁻¹y. */
export function solveLower(L: Skyline, y: Float64Array): void {
  for (let i = 0; i < y.length; i++) {
    const row = L[i];
    const last = row.length - 1;
    for (let place = 0; place < last; place++) y[i] -= row[place] * y[i - last + place];
    y[i] /= row[last];
  }
}

/** y ← L⁻ᵀy. */
export function solveUpper(L: Skyline, y: Float64Array): void {
  for (let i = y.length - 1; i >= 0; i--) {
    const row = L[i];
    const last = row.length - 1;
    y[i] /= row[last];
    for (let place = 0; place < last; place++) y[i - last + place] -= row[place] * y[i];
  }
}

/** y ← Ly. */
export function multiplyLower(L: Skyline, y: Float64Array): void {
  for (let i = y.length - 1; i >= 0; i--) {
    const row = L[i];
    const first = i + 1 - row.length;
    let sum = 0;
    for (let place = 0; place < row.length; place++) sum += row[place] * y[first + place];
    y[i] = sum;
  }
}
