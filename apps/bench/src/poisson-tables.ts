/** Tables 2, 5 and 16 of Liu, Shen and Zhang's paper on Poisson type equations. Each gives lines of "what | value". */

import { abs2, add, type Backend, derivative, grid, scoped, sub } from "@sem/core";
import { parseFormula } from "@sem/formula";
import { poisson } from "@sem/poisson";
import { qk } from "@sem/qk";
import type { Lines } from "./race.js";

export const PERIODIC_WAVE: string = "sin(2*pi*x)*sin(3*pi*y)*sin(4*pi*z)";
const EXACT = {
  dirichlet: "sin(pi*x)*sin(2*pi*y)*sin(3*pi*z) + (x - x^3)*(y^2 - y^4)*(1 - z^2)",
  neumann: "cos(pi*x)*cos(2*pi*y)*cos(3*pi*z) + (1 - x^2)^3*(1 - y^2)^2*(1 - z^2)^4",
  periodic: PERIODIC_WAVE,
} as const;

/** The error of u − Δu = f on [−1, 1]³: in the quadrature norm, and as (h/2)^(3/2)·‖e‖₂ over the nodes. */
export function tableError(
  backend: Backend,
  boundary: keyof typeof EXACT,
  degree: number,
  cells: number,
): Promise<{ quadrature: number; nodal: number }> {
  return scoped(async (scope) => {
    const axis = qk({ range: [-1, 1], degree, cells, boundary });
    const space = grid(backend, { x: axis, y: axis, z: axis });
    const u = parseFormula(EXACT[boundary], { coordinates: space.names });
    const source = sub(u, add(...space.names.map((name) => derivative(derivative(u, name), name))));
    const found = scope.own(await scope.own(await poisson(space, { alpha: 1 })).solve(source));
    const square = abs2(sub(found.solution, u));
    const { integral, sum } = await found.grid.compute({ integrals: { integral: square }, sums: { sum: square } });
    return { quadrature: Math.sqrt(integral), nodal: Math.sqrt(sum / cells ** 3) };
  });
}

async function errors(backend: Backend): Promise<Lines> {
  const lines: Lines = [];
  for (const degree of [5, 6]) {
    for (const boundary of ["dirichlet", "neumann"] as const) {
      const found: string[] = [];
      for (const cells of [2, 4, 8, 16, 32]) {
        found.push((await tableError(backend, boundary, degree, cells)).nodal.toExponential(2));
      }
      lines.push([`Table 2, Q${degree}, ${boundary}, 2 to 32 cells`, found.join(", ")]);
    }
  }
  for (const points of [10, 20, 40, 80, 160, 320]) {
    const { quadrature } = await tableError(backend, "periodic", 1, points);
    lines.push([`Table 16, ${points}³`, quadrature.toExponential(2)]);
  }
  return lines;
}

/** The iterations until the recurrence has the residual 1e-15, which stands for the paper's round-off. */
function iterations(cells: number, betas: readonly number[]): (backend: Backend) => Promise<Lines> {
  return async (backend) => {
    const axis = qk({ range: [-16, 16], degree: 5, cells, boundary: "periodic" });
    const space = grid(backend, { x: axis, y: axis, z: axis });
    const lines: Lines = [];
    for (const beta of betas) {
      const alpha = `1 + ${beta}*(sin(pi*x/4)*sin(pi*y/4)*sin(pi*z/4))^2`;
      const source = `(${alpha} + 3*(pi/16)^2)*cos(pi*x/16)*cos(pi*y/16)*cos(pi*z/16)`;
      const { history, residual } = await scoped(async (scope) =>
        scope.own(await scope.own(await poisson(space, { alpha })).solve(source, { tolerance: 1e-15 })),
      );
      const count = history.findIndex((value) => value <= 1e-15);
      lines.push([
        `Table 5, ${axis.size}³, β = ${beta}`,
        `${count}, with the true residual ${residual.toExponential(0)}`,
      ]);
    }
    return lines;
  };
}

export const POISSON_TABLES: Readonly<Record<string, (backend: Backend) => Promise<Lines>>> = {
  "poisson-tables-errors": errors,
  "poisson-tables-pcg-100^3": iterations(20, [1, 10, 100, 200, 400, 800, 1000, 2000, 4000, 10000]),
  "poisson-tables-pcg-250^3": iterations(50, [1, 10, 100]),
};
