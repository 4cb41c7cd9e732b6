/** The direct solve as tensor cores do it in bf16: all matrices and arrays are stored in bf16, and sums are in f32. */
import { type Axis, abs2, add, along, type Backend, div, forEachEntry, grid, scoped, sub } from "@sem/core";
import { packHalves, unpackHalves } from "@sem/core/driver";
import { symmetricEigen } from "@sem/direct/internal";
import { parseFormula } from "@sem/formula";
import { XYZ } from "./problems.js";

/** −Δu + Vu = source in 3D, where V is a sum of one function of each coordinate. */
export interface SeparableCase {
  readonly axis: Axis;
  readonly potentials: readonly ((x: number) => number)[];
  readonly source: string;
  readonly exact: string;
}

const rounded = (values: Float64Array): Float64Array =>
  Float64Array.from(unpackHalves("bf16", packHalves("bf16", values)));

/** M⁻¹S + V = T·Λ·T⁻¹, where T = M^(−1/2)·Q and the Q is orthogonal. */
function diagonalized(
  axis: Axis,
  potential: (x: number) => number,
): Record<"forward" | "backward" | "values", Float64Array> {
  const n = axis.size;
  const roots = axis.weights.map(Math.sqrt);
  const symmetric = new Float64Array(n * n);
  forEachEntry(axis.stiffness(), (i, j, value) => {
    symmetric[i * n + j] += value / (roots[i] * roots[j]);
  });
  for (const [i, x] of axis.nodes.entries()) symmetric[i * n + i] += potential(x);
  const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: symmetric });
  return {
    values,
    forward: vectors.map((entry, k) => entry * roots[k % n]),
    backward: vectors.map((_, k) => vectors[(k % n) * n + Math.floor(k / n)] / roots[Math.floor(k / n)]),
  };
}

/** The relative ℓ² error. The array lives in bf16, and each product works on a copy in f32. */
export function bf16Error(backend: Backend, { axis, potentials, source, exact }: SeparableCase): Promise<number> {
  return scoped(async (scope) => {
    const space = grid(backend, { x: axis, y: axis, z: axis }, { precision: "f32" });
    backend.requireMemory(space, 1.5, "The solve in bf16");
    const [u, work] = [space.field({ storage: "bf16" }), space.field()].map(scope.own);
    const bases = potentials.map((potential) => diagonalized(axis, potential));
    const transform = (direction: "forward" | "backward"): void => {
      for (const [k, basis] of bases.entries()) {
        const matrix = { rows: axis.size, columns: axis.size, values: rounded(basis[direction]) };
        space.assign(work, u);
        scope.own(backend.product(space, { axis: k, matrix })).apply(work);
        space.assign(u, work);
      }
    };
    const [right, solution] = [source, exact].map((formula) => parseFormula(formula, { coordinates: XYZ }));
    space.assign(u, right);
    transform("forward");
    // The sums of the eigenvalues are an array in bf16 too.
    space.assign(work, u);
    space.assign(u, add(...bases.map(({ values }, k) => along(k, rounded(values)))));
    space.assign(u, div(work, u));
    transform("backward");
    const { error, size } = await space.compute({ sums: { error: abs2(sub(u, solution)), size: abs2(solution) } });
    return Math.sqrt(error / size);
  });
}
