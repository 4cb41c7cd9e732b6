/** A quadrature rule on [−1, 1], and the Lagrange basis on its nodes. */
export interface Element {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
  /** λⱼ ∝ 1/Πₘ (ξⱼ − ξₘ). */
  readonly barycentric: Float64Array;
}

/** Newton's method, from the Chebyshev points, is down to rounding after six steps at any degree. */
const NEWTON_STEPS = 10;

/** Gauss–Lobatto, exactly mirror-symmetric: the roots of (1 − ξ²)P′ₖ(ξ), with the weights 2/(k(k + 1)Pₖ(ξ)²). */
export function element(degree: number): Element {
  const [nodes, weights, barycentric] = [0, 1, 2].map(() => new Float64Array(degree + 1));
  for (let j = 0; 2 * j <= degree; j++) {
    let x = 2 * j === degree ? 0 : Math.cos((Math.PI * j) / degree);
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const [previous, last] = legendre(degree, x);
      x -= (x * last - previous) / ((degree + 1) * last);
    }
    nodes[j] = -x;
    nodes[degree - j] = x;
    weights[j] = weights[degree - j] = 2 / (degree * (degree + 1) * legendre(degree, x)[1] ** 2);
  }
  for (let j = 0; 2 * j <= degree; j++) {
    barycentric[j] = barycentricWeight(nodes, j);
    barycentric[degree - j] = (-1) ** degree * barycentric[j];
  }
  return { nodes, weights, barycentric };
}

/**
 * Gauss–Radau, with a node at 1 and none at −1: the roots of Pₖ₊₁ − Pₖ, with the weights (1 + ξ)/((k + 1)Pₖ(ξ))².
 *
 * It serves the cell at r = 0, where the weights times r are all positive. Unlike a Jacobi rule for the weight r, it
 * integrates (1/r)·r exactly, so the terms u′/r and u/r² cancel at the axis as they should for every winding number.
 */
export function radauElement(degree: number): Element {
  const n = degree + 1;
  const nodes = new Float64Array(n).map((_, j) => {
    let x = Math.cos((2 * Math.PI * (degree - j)) / (2 * n - 1));
    for (let step = 0; step < NEWTON_STEPS && j < degree; step++) {
      const [previous, last] = legendre(n, x);
      x -= ((1 + x) * (last - previous)) / (n * (last + previous));
    }
    return x;
  });
  const weights = nodes.map((x) => (1 + x) / (n * legendre(n, x)[0]) ** 2);
  return { nodes, weights, barycentric: nodes.map((_, j) => barycentricWeight(nodes, j)) };
}

/** From the nodes as they were rounded, which a closed form is not. The factor 2 keeps products near 1. */
function barycentricWeight(nodes: Float64Array, j: number): number {
  return 1 / nodes.reduce((product, x, m) => (m === j ? product : 2 * product * (nodes[j] - x)), 1);
}

/** The Gauss–Legendre rule of n points on [−1, 1]: the roots of Pₙ, with the weights 2(1 − ξ²)/(nPₙ₋₁ − nξPₙ)². */
export function gauss(n: number): Pick<Element, "nodes" | "weights"> {
  const [nodes, weights] = [0, 1].map(() => new Float64Array(n));
  const slope = (x: number, [previous, last]: [number, number]): number => (n * (previous - x * last)) / (1 - x * x);
  for (let j = 0; 2 * j < n; j++) {
    let x = 2 * j === n - 1 ? 0 : Math.cos((Math.PI * (j + 0.75)) / (n + 0.5));
    for (let step = 0; step < NEWTON_STEPS; step++) x -= legendre(n, x)[1] / slope(x, legendre(n, x));
    nodes[j] = -x;
    nodes[n - 1 - j] = x;
    weights[j] = weights[n - 1 - j] = 2 / ((1 - x * x) * slope(x, legendre(n, x)) ** 2);
  }
  return { nodes, weights };
}

/** ℓⱼ(x) for each node j. */
export function lagrange({ nodes, barycentric }: Element, x: number): Float64Array {
  if (nodes.includes(x)) return nodes.map((node) => Number(node === x));
  const terms = barycentric.map((weight, j) => weight / (x - nodes[j]));
  const sum = terms.reduce((total, term) => total + term);
  return terms.map((term) => term / sum);
}

/** Pₖ₋₁(x) and Pₖ(x). */
export function legendre(degree: number, x: number): [number, number] {
  let previous = 1;
  let last = x;
  for (let k = 1; k < degree; k++) [previous, last] = [last, ((2 * k + 1) * x * last - k * previous) / (k + 1)];
  return [previous, last];
}

/** Dᵢⱼ = ℓ′ⱼ(ξᵢ), row after row. */
export function elementDerivative({ nodes, barycentric }: Element): Float64Array {
  const n = nodes.length;
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (i !== j) matrix[i * n + j] = barycentric[j] / barycentric[i] / (nodes[i] - nodes[j]);
    }
  }
  if (nodes[0] === -1) balanceRows(matrix, n, -1);
  else for (let i = 0; i < n; i++) matrix[i * n + i] = -matrix.subarray(i * n, (i + 1) * n).reduce((a, b) => a + b);
  return matrix;
}

/** Sᵢⱼ = ∫ ℓ′ᵢ ℓ′ⱼ, which the rule integrates exactly. Each entry is computed once for its four symmetric places. */
export function elementStiffness(reference: Element): Float64Array {
  const { weights } = reference;
  const n = weights.length;
  const derivative = elementDerivative(reference);
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = i + 1; i + j < n; j++) {
      let sum = 0;
      for (let q = 0; q < n; q++) sum += weights[q] * derivative[q * n + i] * derivative[q * n + j];
      for (const place of [i * n + j, j * n + i]) matrix[place] = matrix[n * n - 1 - place] = sum;
    }
  }
  balanceRows(matrix, n, 1);
  return matrix;
}

/** Fills an empty diagonal so that constants go to zero. Mirroring multiplies the matrix by `parity`. */
function balanceRows(matrix: Float64Array, n: number, parity: number): void {
  for (let i = 0; 2 * i < n; i++) {
    if (parity < 0 && 2 * i === n - 1) continue;
    const diagonal = -matrix.subarray(i * n, (i + 1) * n).reduceRight((sum, entry) => sum + entry);
    matrix[i * n + i] = diagonal;
    matrix[n * n - 1 - (i * n + i)] = parity * diagonal;
  }
}
