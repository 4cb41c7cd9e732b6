import { type Axis, type DenseMatrix, InputError } from "@sem/core";
import type { Rule } from "./rule.js";

/** (−1)^k. */
function parity(k: number): number {
  return k & 1 ? -1 : 1;
}

function square(n: number, entry: (row: number, column: number) => number): DenseMatrix {
  const values = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) values[i * n + j] = entry(i, j);
  return { rows: n, columns: n, values };
}

/**
 * S = M^(1/2)·T·M^(1/2), where T is diag(2k + 1) − X² in the basis ψ₀ … ψₙ₋₁, written out at the nodes. X is x cut off
 * to that basis, as a potential sampled at the nodes has it, so T + x² has exactly the levels 2k + 1. The square of the
 * derivative matrix differs from T on ψₙ₋₁ alone, which it gives the spurious level n − 1.
 */
export function stiffness({ nodes, roots }: Rule, scale: number): DenseMatrix {
  const n = nodes.length;
  return square(n, (i, j) => {
    const gap = nodes[i] - nodes[j];
    const kinetic = i === j ? (2 * n + 1 - nodes[i] * nodes[i]) / 3 : (2 * parity(i - j)) / (gap * gap);
    return (roots[i] * roots[j] * kinetic) / scale;
  });
}

/** Dᵢⱼ = ψₙ′(xᵢ)/(ψₙ′(xⱼ)·(xᵢ − xⱼ)), where |ψₙ′| = √(2/weight) at a node. The diagonal is 0. */
export function derivative({ nodes, roots }: Rule, scale: number): DenseMatrix {
  return square(nodes.length, (i, j) =>
    i === j ? 0 : (parity(i - j) * roots[j]) / (roots[i] * (nodes[i] - nodes[j]) * scale),
  );
}

/**
 * The cardinal functions ℓⱼ(x) = ψₙ(x)/(ψₙ′(xⱼ)·(x − xⱼ)). ψₙ(x) has no correct digits close to a node, so the common
 * factor comes from Σ ℓⱼ²/weightⱼ = Σ ψₖ², in which nothing cancels. `scaled` holds the nodes times the scale.
 */
export function interpolation(
  { roots, functions }: Rule,
  scaled: Float64Array,
  scale: number,
  points: ArrayLike<number>,
): DenseMatrix {
  if (typeof points !== "object" || !Number.isInteger(points?.length)) {
    throw new InputError("points", "is not a list; give an array of positions.");
  }
  const n = scaled.length;
  const values = new Float64Array(points.length * n);
  for (let place = 0; place < points.length; place++) {
    const x = points[place];
    if (!Number.isFinite(x)) throw new InputError("points", `has ${x}; use finite numbers.`);
    const row = values.subarray(place * n, (place + 1) * n);
    let [nearest, passed] = [Infinity, 0];
    for (let j = 0; j < n; j++) {
      nearest = Math.min(nearest, Math.abs(x - scaled[j]));
      if (scaled[j] < x) passed++;
    }
    if (nearest === 0) {
      row[passed] = 1;
      continue;
    }
    let squares = 0;
    for (let j = 0; j < n; j++) {
      // Scaled by the least distance, no term overflows.
      row[j] = nearest / (x - scaled[j]);
      squares += row[j] * row[j];
    }
    const factor = functions(x / scale).amplitude / Math.sqrt(squares);
    for (let j = 0; j < n; j++) row[j] *= parity(passed - 1 - j) * roots[j] * factor;
  }
  return { rows: points.length, columns: n, values };
}

/**
 * ψₙ₋₁ and ψₙ₋₂, and ψₙ₋₃ and ψₙ₋₄, times the weights. At the nodes √weight·ψₙ₋₁ is ±1/√n, and the recurrence runs down
 * from there.
 */
export function finestModes({ nodes, roots }: Rule, scale: number): ReturnType<Required<Axis>["finestModes"]> {
  const n = nodes.length;
  const values = new Float64Array(4 * n);
  nodes.forEach((x, j) => {
    let [above, value] = [0, parity(j) / Math.sqrt(n)];
    for (let row = 0, k = n - 1; row < 4 && k >= 0; row++, k--) {
      values[row * n + j] = value * roots[j] * Math.sqrt(scale);
      [above, value] = [value, (x * value - Math.sqrt((k + 1) / 2) * above) / Math.sqrt(k / 2)];
    }
  });
  const band = (first: number): DenseMatrix => ({
    rows: 2,
    columns: n,
    values: values.slice(first * n, (first + 2) * n),
  });
  return { finest: band(0), below: band(2), cells: 1 };
}
