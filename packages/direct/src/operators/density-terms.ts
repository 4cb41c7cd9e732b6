import {
  add,
  type Expression,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  mul,
  type Operator,
  type Space,
  substitute,
} from "@sem/core";
import { symmetricEigen } from "../eigen/symmetric.js";

/** The terms of H that depend on the density ρ = |ψ|²: βρ + f(ρ) + Kρ. In time steps β and f may use `variable("t")`. */
export interface DensityTerms<S extends Space = Grid> {
  /** β (0). */
  readonly interaction?: Expression;
  /** f, a real expression of `variable("density")` and the coordinates. The energy gains its integral from 0 to ρ. */
  readonly nonlinearity?: Expression;
  /** K, a real self-adjoint operator, such as a dipolar interaction. The energy gains ½∫ ρKρ. */
  readonly nonlocal?: Operator<S>;
}

/** Gauss's rule of this many points is exact for every power of √ρ that a gas is likely to have. */
const ENERGY_POINTS = 10;

/** The decades by which the factor of a squared density may differ from 1, and still leave f32 room. */
const F32_DECADES = 34;

/**
 * Throws unless the local terms are real and use no variable but the density and those that are `allowed`. It also throws
 * if the precision cannot hold them, in the units of `A`, whose low energies have the scale `zeroPoint`.
 */
export function checkDensityTerms(
  terms: DensityTerms<Space>,
  allowed: readonly string[],
  A: { readonly grid: Space; readonly zeroPoint: number },
): void {
  const { interaction = 0, nonlinearity = 0, nonlocal } = terms;
  if (A.grid.precision === "f32" && (nonlinearity !== 0 || nonlocal)) {
    if (Math.abs(Math.log10(A.zeroPoint)) + 2 * Math.abs(Math.log10(A.grid.volume)) > F32_DECADES) {
      throw new InputError(
        "precision",
        "is f32, whose range cannot hold this interaction in these units; use f64, or units in which lengths and " +
          "energies are nearer 1.",
      );
    }
  }
  for (const [key, term] of Object.entries({ interaction, nonlinearity })) {
    if (typeof term === "string")
      throw new InputError(key, "is a string; give a number, or an expression, such as parseFormula() makes.");
    const names = key === "nonlinearity" ? ["density", ...allowed] : allowed;
    const valid = typeof term === "number" ? Number.isFinite(term) : typeof term?.kind === "string" && !isComplex(term);
    const stray = valid && leavesOf(term).some((leaf) => leaf.kind === "variable" && !names.includes(leaf.name));
    if (valid && !stray) continue;
    const variables = names.length > 0 ? `a variable other than ${names.join(" and ")}` : "a variable";
    throw new InputError(key, `is not finite and real, or has ${variables}; give such a value.`);
  }
}

/** βρ + f(ρ). */
export function localPotential(
  { interaction = 0, nonlinearity }: DensityTerms<Space>,
  density: Expression,
): Expression {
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
