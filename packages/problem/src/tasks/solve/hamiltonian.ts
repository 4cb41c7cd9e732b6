import { type Expression, type Field, leavesOf, type NodalValues, type RunOptions } from "@sem/core";
import { isExpression } from "@sem/core/internal";
import { annihilatesConstants } from "@sem/direct/internal";
import { type BoundaryData, poisson } from "@sem/poisson";
import { type Hamiltonian, type Solution, solve } from "@sem/schrodinger";
import { solveArrays } from "@sem/schrodinger/internal";
import type { Context } from "../../contract/context.js";
import type { BoundaryPlan } from "../../domain/boundary.js";
import type { Setting } from "../../domain/setting.js";
import type { OperatorPlan } from "../../hamiltonian/operator.js";
import { iterate } from "../../iteration/iterate.js";
import { completed, type Solved, type SolverPlan } from "./solver.js";
import type { SourcePlan } from "./source.js";

type Options = NonNullable<Parameters<typeof solve>[2]>;

/** Hu = source with H = −Σ κ_k ∂_k² + V, for any potential, method and boundary data. */
export function planHamiltonianSolver(
  { shape }: Setting,
  operator: OperatorPlan,
  source: SourcePlan,
  boundary: BoundaryPlan | undefined,
  options: Options,
): SolverPlan {
  const { method, preconditioner } = options;
  const complex = source.complex || boundary?.complex === true;
  const arrays = solveArrays({ shape, separable: operator.separable, complex, method, preconditioner });
  const parts = complex ? 2 : 1;
  return {
    // Data take the loaded source, and a solution is completed one axis at a time.
    arrays: boundary ? Math.max(arrays + parts, 3 * parts) * closedShare(shape) : arrays,
    async run(context) {
      const { grid, scope, stopwatch, warnings } = context;
      const H = await stopwatch.time("setup", () => operator.build(grid, scope));
      const values = source.values();
      stopwatch.announce("compute");
      if (boundary && suitsClosedGrid(H, values, options)) return solveClosed(context, H, values, boundary, options);

      const data = boundary && (await stopwatch.time("compute", async () => scope.own(await boundary.sample(grid))));
      const loaded = data && (await loadedSource(context, H, values, data));
      const initial = context.earlier?.foreign ? context.earlier.fields[0] : undefined;
      const run = async (control: RunOptions): Promise<Solution> => {
        const solved = await solve(H, loaded?.field ?? values, { ...options, initial, ...control });
        stopwatch.add(solved.seconds);
        return solved;
      };
      const found = scope.keep(await iterate(context, { name: "solve", H, key: "solution", run }));
      loaded?.field.dispose();
      // Its first warning is then on a source that was already balanced.
      warnings.push(...(loaded?.note ? found.warnings.with(0, loaded.note) : found.warnings));
      const { spectrum, checked, stages } = found;
      const own = { ...(spectrum && { spectrum }), ...(stages && { stages }), checked };
      return { convergence: found, H, values: own, ...(await completed(context, found.solution, data)) };
    },
  };
}

/** At most how many times larger the closed grid is than that of the unknowns. */
export function closedShare(shape: readonly number[]): number {
  return shape.reduce((share, size) => (share * (size + 2)) / size, 1);
}

/** Whether the data can travel through one direct solve. A negative potential needs the checks for a resonance. */
function suitsClosedGrid(H: Hamiltonian, source: NodalValues, options: Options): source is Expression {
  const { method = "direct", preconditioner = "separable" } = options;
  const isFormula = isExpression(source) && leavesOf(source).every(({ kind }) => kind === "coordinate");
  const direct = method === "direct" && preconditioner === "separable" && H.remainder === undefined;
  return isFormula && direct && !H.grid.single && H.potentialMinimum >= 0;
}

async function solveClosed(
  { grid, scope, stopwatch, warnings, control }: Context,
  H: Hamiltonian,
  source: Expression,
  boundary: BoundaryPlan,
  { tolerance }: Options,
): Promise<Solved> {
  const operator = scope.own(await poisson(grid, { separable: H.separable }));
  const options = { ...control, tolerance, boundary: boundary.values };
  const found = scope.keep(await boundary.naming(() => operator.solve(source, options)));
  stopwatch.add(found.seconds);
  warnings.push(...found.warnings);
  return { convergence: found, solution: found.solution, grid: found.grid, H, values: { checked: 1 } };
}

/** The source with what the data add to it. If H annihilates constants they are balanced first, with a note. */
async function loadedSource(
  { grid, scope, stopwatch }: Context,
  H: Hamiltonian,
  source: NodalValues,
  data: BoundaryData,
): Promise<{ field: Field; note?: string }> {
  const options = { key: "source", complex: data.complex };
  const field = await stopwatch.time("setup", async () => scope.own(await grid.sample(source, options)));
  return stopwatch.time("compute", async () => {
    const singular = H.remainder === undefined && annihilatesConstants(H.separable);
    const note = singular ? await data.balance(field, H.kinetic) : undefined;
    data.load(field, H.kinetic);
    return { field, note };
  });
}
