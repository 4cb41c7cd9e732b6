/** Bisection of the exponent and then the digits ends well within this. The usual number is four. */
const MOST_STEPS = 200;

/**
 * Root number `index` of g(λ) = λ − tip + Σ squares[i]/(poles[i] − λ), which has one root below the ascending poles, one
 * between each two and one above. Fills `distances` with λ − poles[i], each to full relative accuracy, because λ is
 * sought as an offset from its nearest pole. The steps are Li's "middle way" ("Solving secular equations stably and
 * efficiently"), kept within a bracket.
 */
export function secularRoot(
  poles: Float64Array,
  squares: Float64Array,
  tip: number,
  index: number,
  distances: Float64Array,
): number {
  const count = poles.length;
  const outer = index === 0 || index === count;
  let origin = poles[Math.max(index - 1, 0)];
  // The offset from the origin is side·t, with t between near and far.
  let side = index === 0 ? -1 : 1;
  let near = 0;
  let far = outer
    ? 2 * (Math.max(side * (tip - origin), 0) + Math.sqrt(squares.reduce((sum, square) => sum + square)))
    : (poles[index] - origin) / 2;
  let t = far;
  for (let step = 0; step < MOST_STEPS; step++) {
    const offset = side * t;
    let below = 0;
    let belowSlope = 0;
    let above = 0;
    let aboveSlope = 0;
    for (let i = 0; i < index; i++) {
      const inverse = 1 / (poles[i] - origin - offset);
      const term = squares[i] * inverse;
      below += term;
      belowSlope += term * inverse;
    }
    for (let i = count - 1; i >= index; i--) {
      const inverse = 1 / (poles[i] - origin - offset);
      const term = squares[i] * inverse;
      above += term;
      aboveSlope += term * inverse;
    }
    const value = origin - tip + offset + below + above;
    if (Math.abs(value) <= Number.EPSILON * (Math.abs(origin - tip) + t + above - below)) break;
    if (step === 0 && !outer && value < 0) {
      origin = poles[index];
      side = -1;
    } else if (side * value > 0) far = t;
    else near = t;

    // Mirrored so that the origin lies behind the root: h(t) = side·g rises from −∞ at t = 0.
    const h = side * value;
    const behind = side > 0 ? belowSlope : aboveSlope;
    const ahead = 1 + (side > 0 ? aboveSlope : belowSlope);
    const toNextPole = outer ? Infinity : poles[index] - poles[index - 1] - t;
    let next = t + rationalStep(h, t, behind, ahead, toNextPole);
    if (Math.abs(next - t) <= Number.EPSILON * t) break;
    if (!(next > near && next < far)) next = near > 0 ? Math.sqrt(near) * Math.sqrt(far) : far / 1024;
    if (!(next > near && next < far)) break;
    t = next;
  }
  for (let i = 0; i < count; i++) distances[i] = side * t - (poles[i] - origin);
  return origin + side * t;
}

/** The step to the root of a constant plus two poles, at −t and at `toNextPole`, with the value h and the two slopes. */
function rationalStep(h: number, t: number, behind: number, ahead: number, toNextPole: number): number {
  const a = ahead - (h + t * behind) / toNextPole;
  const b = h * (1 - t / toNextPole) + t * (behind + ahead);
  const c = h * t;
  const root = Math.sqrt(Math.abs(b * b - 4 * a * c));
  return b > 0 ? (-2 * c) / (b + root) : (root - b) / (2 * a);
}
