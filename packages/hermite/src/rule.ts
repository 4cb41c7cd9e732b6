import { type HermiteValues, hermiteFunctions } from "./functions.js";

/** The Gauss rule of the Hermite functions at scale 1: ∫ ψⱼψₖ dx = Σ weights·ψⱼψₖ for j + k < 2n. */
export interface Rule {
  /** The roots of ψₙ, ascending, and mirror-symmetric to the last bit. */
  readonly nodes: Float64Array;
  /** The square roots of the weights. */
  readonly roots: Float64Array;
  readonly functions: (x: number) => HermiteValues;
}

/** ψₙ″ vanishes with ψₙ, so each step triples the digits of the start, which has two or more. */
const NEWTON_STEPS = 3;
const ANGLE_STEPS = 6;

/** The rule of n points, in time n². */
export function gaussRule(n: number): Rule {
  const functions = hermiteFunctions(n);
  const [nodes, roots] = [new Float64Array(n), new Float64Array(n)];
  for (let k = 0; 2 * k < n; k++) {
    let x = 2 * k + 1 === n ? 0 : semiclassicalRoot(n, k);
    for (let step = 0; step < NEWTON_STEPS; step++) x -= functions(x).step;
    nodes[k] = -x;
    nodes[n - 1 - k] = x;
    roots[k] = roots[n - 1 - k] = 1 / functions(x).amplitude;
  }
  return { nodes, roots, functions };
}

/** The root with k others above it, by the WKB phase: x = √(2n + 1)·cos(θ/2), θ − sin θ = (4k + 3)π/(2n + 1). */
function semiclassicalRoot(n: number, k: number): number {
  const phase = ((4 * k + 3) * Math.PI) / (2 * n + 1);
  let angle = Math.cbrt(6 * phase);
  for (let step = 0; step < ANGLE_STEPS; step++) angle -= (angle - Math.sin(angle) - phase) / (1 - Math.cos(angle));
  return Math.sqrt(2 * n + 1) * Math.cos(angle / 2);
}
