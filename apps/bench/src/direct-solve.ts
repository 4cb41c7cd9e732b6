import { abs2, add, type Backend, call, coordinate, grid, mul, type Precision, type Scope } from "@sem/core";
import { separable } from "@sem/direct";
import { qk } from "@sem/qk";
import { cube } from "./paper/lab.js";
import { axesOf } from "./paper/problems.js";
import { type Runner, timed } from "./race.js";

/** (−Δ + Σₖ k·xₖ² + tilt·xₖ) u = Πₖ cos(k·xₖ + 1) on [−1, 1]^dimensions, with Dirichlet ends. */
export interface DirectSolve {
  readonly dimensions: number;
  readonly degree: number;
  readonly cells: number;
  /** Unless it is 0, no axis has a mirror symmetry. */
  readonly tilt: number;
  /** Leaves the potential out. */
  readonly free?: boolean;
}

export const SOLVES: Readonly<Record<string, DirectSolve>> = {
  "299^3-symmetric": { dimensions: 3, degree: 10, cells: 30, tilt: 0 },
  "299^3-asymmetric": { dimensions: 3, degree: 10, cells: 30, tilt: 1 },
  "15^6": { dimensions: 6, degree: 8, cells: 2, tilt: 0 },
  "7^9": { dimensions: 9, degree: 4, cells: 2, tilt: 0 },
};

/** The same job as a problem file. */
export function directProblem({ dimensions, degree, cells, tilt }: DirectSolve): object {
  const names = Array.from({ length: dimensions }, (_, k) => `x${k + 1}`);
  return {
    task: "solve",
    ...axesOf(cube(dimensions, 1, degree, cells), names),
    potential: names.map((x, k) => `${k + 1}*${x}^2 + ${tilt}*${x}`).join(" + "),
    source: names.map((x, k) => `cos(${k + 1}*${x} + 1)`).join("*"),
  };
}

/** The answer is the ℓ² norm of the solution. */
export async function directSolve(
  scope: Scope,
  backend: Backend,
  { dimensions, degree, cells, tilt, free }: DirectSolve,
  precision: Precision = "f64",
): Promise<Runner> {
  const axis = qk({ range: [-1, 1], degree, cells });
  const names = Array.from({ length: dimensions }, (_, k) => `x${k + 1}`);
  const space = grid(backend, Object.fromEntries(names.map((name) => [name, axis])), { precision });
  const potentials = names.map((_, k) => axis.nodes.map((x) => (k + 1) * x * x + tilt * x));
  const operator = scope.own(await separable(space, free ? {} : { potentials }));
  const source = mul(...names.map((name, k) => call("cos", add(mul(k + 1, coordinate(name)), 1))));
  const field = scope.own(space.field());
  operator.prepare();
  return {
    run: async () => {
      space.assign(field, source);
      await backend.idle();
      const seconds = await timed(() => {
        operator.solve(field);
        return backend.idle();
      });
      const { squares } = await space.compute({ sums: { squares: abs2(field) } });
      return { seconds, answer: Math.sqrt(squares) };
    },
  };
}
