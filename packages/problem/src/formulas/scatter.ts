/** For each of some axes, fractions from 0 to 1 that together fill the unit cube evenly: a Kronecker sequence. */
export function scatter(dimensions: number, count: number): Float64Array[] {
  let root = 1;
  for (let step = 0; step < 40; step++) root = (1 + root) ** (1 / (dimensions + 1));
  return Array.from({ length: dimensions }, (_, k) => {
    const step = root ** -(k + 1);
    return new Float64Array(count).map((_, j) => (0.5 + j * step) % 1);
  });
}
