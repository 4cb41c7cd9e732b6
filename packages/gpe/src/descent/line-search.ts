/** Means over the box for a state u and a direction d ⟂ u, with a = |u|², b = Re ūd and c = |d|². */
export type Moments = Readonly<Record<"aa" | "ab" | "ac" | "bb" | "bc" | "cc", number>> & {
  /** ⟨d, d⟩. */
  readonly dd: number;
  /** ⟨r, d⟩, which is negative for a way down. */
  readonly rd: number;
  /** ⟨d, (L + g·a − level)d⟩. */
  readonly curvature: number;
};

/** The best point u(t) = (u + t·d)/√(1 + t²⟨d, d⟩) of a line. */
export interface LineMinimum {
  readonly t: number;
  /** The changes of the energy and of the mean of |u|⁴. */
  readonly energy: number;
  readonly quartic: number;
}

/** No step turns the state by more than 45°. */
const LONGEST = 1;
const BISECTIONS = 50;

/**
 * The first minimum along the line. With δ = |u(t)|² − a, the energy changes by ⟨u(t), (L + g·a − level)u(t)⟩ + g⟨δ²⟩/2,
 * in which nothing cancels however near the minimum u is.
 */
export function lineMinimum(g: number, { aa, ab, ac, bb, bc, cc, dd, rd, curvature }: Moments): LineMinimum {
  // The mean of (Nδ)² is t²(p₂ + p₃t + p₄t²), with N = 1 + t²⟨d, d⟩.
  const [p2, p3, p4] = [4 * bb, 4 * (bc - dd * ab), cc - 2 * dd * ac + dd * dd * aa];
  const linear = (t: number): number => t * (2 * rd + t * curvature);
  const square = (t: number): number => t * t * (p2 + t * (p3 + t * p4));
  const falls = (t: number): boolean => {
    const [N, growth] = [1 + t * t * dd, 2 * t * dd];
    const first = 2 * (rd + t * curvature) * N - linear(t) * growth;
    const second = t * (2 * p2 + t * (3 * p3 + 4 * t * p4)) - (2 * square(t) * growth) / N;
    return first + (g / 2) * second < 0;
  };
  const longest = LONGEST / Math.sqrt(dd);
  let [low, high] = [0, Math.min(-rd / Math.abs(curvature + (g * p2) / 2) / 4, longest)];
  while (high > 0 && high < longest && falls(high)) [low, high] = [high, Math.min(1.5 * high, longest)];
  for (let k = 0; k < BISECTIONS; k++) {
    const middle = (low + high) / 2;
    if (falls(middle)) low = middle;
    else high = middle;
  }
  const t = low;
  const N = 1 + t * t * dd;
  const spread = square(t) / N / N;
  return { t, energy: linear(t) / N + (g / 2) * spread, quartic: (2 * t * (2 * ab + t * (ac - dd * aa))) / N + spread };
}
