const NEWTON_STEPS = 8;

/** The Gauss–Legendre rule of `count` nodes on [−1, 1], ascending and exactly symmetric. */
export function gaussLegendre(count: number): { nodes: number[]; weights: number[] } {
  const nodes: number[] = Array(count).fill(0);
  const weights: number[] = Array(count).fill(0);
  for (let k = 0; 2 * k < count; k++) {
    let x = 2 * k + 1 === count ? 0 : Math.cos((Math.PI * (k + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < NEWTON_STEPS; step++) {
      let [value, previous] = [x, 1];
      for (let n = 2; n <= count; n++) [value, previous] = [((2 * n - 1) * x * value - (n - 1) * previous) / n, value];
      slope = (count * (previous - x * value)) / (1 - x * x);
      x -= value / slope;
    }
    nodes[k] = -x;
    nodes[count - 1 - k] = x;
    weights[k] = weights[count - 1 - k] = 2 / ((1 - x * x) * slope * slope);
  }
  return { nodes, weights };
}
