import { type Axis, abs2, type Expression, grid, mul, scoped, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { hermite } from "@sem/hermite";
import { hamiltonian, solve } from "@sem/schrodinger";
import { compare, type Exhibit, type Row } from "./exhibit.js";
import { hermiteCube, type Lab, sizeOf } from "./lab.js";
import { WELLS, XYZ } from "./problems.js";

/** For each axis, sin(a(x + 1))/(1 + x²) with a = π/2, π, 3π/2, and its second derivative. */
const FACTORS: readonly (readonly [string, string])[] = XYZ.map((x, k) => {
  const [a, q] = [`(${k + 1}*pi/2)`, `(1 + ${x}^2)`];
  const [sine, cosine] = ["sin", "cos"].map((name) => `${name}(${a}*(${x} + 1))`);
  return [`(${sine}/${q})`, `(-${a}^2*${sine}/${q} - 4*${a}*${x}*${cosine}/${q}^2 + ${sine}*(6*${x}^2 - 2)/${q}^3)`];
});

/** The exact solution, or its second derivative along one axis. */
function product(curved?: number): string {
  return FACTORS.map((pair, k) => pair[Number(k === curved)]).join("*");
}

/** The axis with the paper's −D² for the second derivative, whose symmetric form is DᵀMD. */
function collocated(axis: Axis): Axis {
  const { size: n, weights } = axis;
  const D = axis.derivative().values;
  const values = new Float64Array(n * n);
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) values[i * n + j] += weights[k] * (D[k * n + i] * D[k * n + j]);
  }
  return { ...axis, stiffness: () => ({ rows: n, columns: n, values }) };
}

function errors({ backend }: Lab, axis: Axis): Promise<{ nodal: number; weighted: number }> {
  return scoped(async (scope) => {
    const space = grid(backend, { x: axis, y: axis, z: axis });
    const H = scope.own(await hamiltonian(space, { potential: WELLS }));
    const { solution } = scope.own(await solve(H, `(${WELLS})*${product()} - ${[0, 1, 2].map(product).join(" - ")}`));
    const read = (text: string): Expression => parseFormula(text, { coordinates: XYZ });
    const exact = read(product());
    const square = abs2(sub(solution, exact));
    const sums = await space.compute({
      sums: { error: square, size: abs2(exact) },
      integrals: { weighted: mul(square, read("exp(-x^2)*exp(-y^2)*exp(-z^2)")) },
    });
    return { nodal: Math.sqrt(sums.error / sums.size), weighted: Math.sqrt(sums.weighted) };
  });
}

export const TABLE_17: Exhibit = {
  name: "table-17",
  title: "the direct solve on Hermite axes",
  note:
    "The weighted error is absolute, with the weight exp(−|x|²). The paper's −D² has a spurious level. Our axis has " +
    "none, and is more accurate.",
  async reproduce(lab) {
    const rows: Row[] = [];
    for (const [points, weighted, nodal] of [
      [199, "1.53e-5", "6.31e-5"],
      [399, "4.05e-6", "2.20e-5"],
      [599, "1.87e-6", "1.20e-5"],
    ] as const) {
      const size = sizeOf(hermiteCube(3, points), hermiteCube(3, points));
      const axis = hermite({ points });
      const [theirs, ours] = [await errors(lab, collocated(axis)), await errors(lab, axis)];
      rows.push(compare(`n = ${points}, −D², weighted L²`, weighted, theirs.weighted, size, { within: 0.02 }));
      rows.push(compare(`n = ${points}, −D², relative ℓ²`, nodal, theirs.nodal, size, { within: 0.02 }));
      rows.push(
        compare(`n = ${points}, our axis, relative ℓ²`, nodal, ours.nodal, size, { within: 0.02, lessIsBetter: true }),
      );
    }
    return { rows };
  },
};
