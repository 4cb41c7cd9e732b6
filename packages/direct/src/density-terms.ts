import { add, type Expression, InputError, isComplex, leavesOf, mul, type Operator, substitute } from "@sem/core";
import { symmetricEigen } from "./eigen/symmetric.js";

/** The terms of H that depend on the density ρ = |ψ|²: βρ + f(ρ) + Kρ. In time steps β and f may use `variable("t")`. */
export interface DensityTerms {
  /** β (0). */
  readonly interaction?: Expression;
  /** f, a real expression of `variable("density")` and the coordinates. The energy gains its integral from 0 to ρ. */
  readonly nonlinearity?: Expression;
  /** K, a real self-adjoint operator, such as a dipolar interaction. The energy gains ½∫ ρKρ. */
  readonly nonlocal?: Operator;
}

/** Gauss's rule of this many points is exact for every power of √ρ that a gas is likely to have. */
const ENERGY_POINTS = 10;

/** Throws unless the local terms are real, and use no variable but the density and those that are `allowed`. */
export function checkDensityTerms(
  { interaction = 0, nonlinearity = 0 }: DensityTerms,
  allowed: readonly string[],
): void {
  for (const [key, term] of Object.entries({ interaction, nonlinearity })) {
    const names = key === "nonlinearity" ? ["density", ...allowed] : allowed;
    const valid = typeof term === "number" ? Number.isFinite(term) : typeof term?.kind === "string" && !isComplex(term);
    const stray = valid && leavesOf(term).some((leaf) => leaf.kind === "variable" && !names.includes(leaf.name));
    if (valid && !stray) continue;
    throw new InputError(key, `is not finite and real, or has a variable other than [${names}]; give such a value.`);
  }
}

/** βρ + f(ρ). */
export function localPotential({ interaction = 0, nonlinearity }: DensityTerms, density: Expression): Expression {
  const contact = interaction === 0 ? [] : [mul(interaction, density)];
  if (nonlinearity === undefined) return add(...contact);
  return add(
    ...contact,
    substitute(nonlinearity, (leaf) => (leaf.kind === "variable" && leaf.name === "density" ? density : leaf)),
  );
}

/** ∫ f from 0 to ρ, over ρ: that is ∫ 2s·f(s²ρ) ds from 0 to 1. */
export function meanNonlinearity(nonlinearity: Expression, density: Expression): Expression {
  const n = ENERGY_POINTS;
  // Golub and Welsch: the nodes are the eigenvalues of the Jacobi matrix.
  const jacobi = new Float64Array(n * n);
  for (let k = 1; k < n; k++) jacobi[k * n + k - 1] = k / Math.sqrt(4 * k * k - 1);
  const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: jacobi });
  const terms = Array.from(values, (node, k) => {
    const s = (1 + node) / 2;
    return mul(2 * s * vectors[k * n] ** 2, localPotential({ nonlinearity }, mul(s * s, density)));
  });
  return add(...terms);
}
