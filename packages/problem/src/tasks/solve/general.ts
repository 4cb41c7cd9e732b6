import {
  type Expression,
  type Grid,
  InputError,
  leavesOf,
  type RunOptions,
  type SolverOptions,
  substitute,
} from "@sem/core";
import { splitOperator } from "@sem/direct";
import { type PoissonSolution, poisson } from "@sem/poisson";
import { firstJump } from "../../axes/coefficient.js";
import type { BoundaryPlan } from "../../domain/boundary.js";
import type { Setting } from "../../domain/setting.js";
import { FORMULA, optional, REAL, type ValuesOf } from "../../file/schema.js";
import { scatter } from "../../formulas/scatter.js";
import type { HamiltonianPlan } from "../../hamiltonian/plan.js";
import { iterate } from "../../iteration/iterate.js";
import { closedShare } from "./hamiltonian.js";
import { completed, type SolverPlan } from "./solver.js";
import type { SourcePlan } from "./source.js";

/** The keys that change the differential operator of `solve`. */
export const GENERAL_KEYS = {
  coefficient: optional(
    FORMULA,
    "The positive a in −Σ κ ∂(a ∂u), a formula of any coordinates. One that belongs to a single axis is faster under that axis.",
  ),
  fractional: optional(REAL, "The power s in (−Σ κ ∂²)^s u + V u = source, in the spectral sense. It is above 0."),
} as const;

type File = ValuesOf<typeof GENERAL_KEYS> & {
  readonly separable?: unknown;
  readonly method?: string;
  readonly preconditioner?: string;
};

/** The lines along each axis on which a coefficient is searched for jumps. */
const LINES = 24;

const METHODS = ["direct", "pcg", "minres"] as const;

/** The solver for a general coefficient or a fractional power, if the file has one. `formulas` are what a grid must resolve. */
export function planGeneralSolver(
  file: File,
  setting: Setting,
  { kinetic, potential }: HamiltonianPlan,
  source: SourcePlan,
  boundary: BoundaryPlan | undefined,
  iteration: SolverOptions,
): (SolverPlan & { readonly formulas: readonly Expression[] }) | undefined {
  const { formulas, shape } = setting;
  const fractional = file.fractional === undefined ? 1 : formulas.positive("fractional", file.fractional);
  if (file.coefficient === undefined && fractional === 1) return undefined;
  const coefficient =
    file.coefficient === undefined
      ? undefined
      : formulas.realExpression("coefficient", file.coefficient, "give a real and positive one.");
  const direct = coefficient === undefined && leavesOf(potential).length === 0;
  const method = METHODS.find((name) => name === file.method);
  refuseMixtures(file, { fractional, direct, method, boundary });

  const parts = source.complex || boundary?.complex ? 2 : 1;
  // A coefficient takes its values and a work array for each axis, at one more point in each cell.
  const perAxis = [...setting.axes.values()].map(
    ({ edges, size }) => (1 + parts) * (1 + ((edges?.().length ?? 0) + 3) / size),
  );
  const held = coefficient === undefined ? 0 : perAxis.reduce((sum, arrays) => sum + arrays);
  const work = direct && (method ?? "direct") === "direct" ? 3 : method === "minres" ? 9 : 7;
  return {
    arrays: 1 + held + parts * Math.max(work, boundary ? 3 * closedShare(shape) : 0),
    formulas: coefficient === undefined ? [] : [coefficient],
    async run(context) {
      const { grid, scope, stopwatch, warnings } = context;
      const operator = await stopwatch.time("setup", async () =>
        scope.own(await asPotential(() => poisson(grid, { alpha: potential, kinetic, coefficient, fractional }))),
      );
      const H = scope.own(await splitOperator(operator.separable));
      const data = boundary && (await stopwatch.time("compute", async () => scope.own(await boundary.sample(grid))));
      const initial = context.earlier?.foreign ? context.earlier.fields[0] : undefined;
      stopwatch.announce("compute");
      const run = async (control: RunOptions): Promise<Omit<PoissonSolution, "grid">> => {
        const options = { ...iteration, ...control, method, initial, boundary: boundary?.values, closed: false };
        const { grid: _, ...solved } = await asPotential(() => operator.solve(source.values(), options));
        stopwatch.add(solved.seconds);
        return solved;
      };
      const found = scope.keep(await iterate(context, { name: "solve", H, key: "solution", run }));
      warnings.push(...found.warnings, ...jumpWarnings(coefficient ?? 1, grid, setting));
      const values = { ...(found.spectrum && { spectrum: found.spectrum }), checked: 1 };
      return { convergence: found, H, values, ...(await completed(context, found.solution, data)) };
    },
  };
}

function refuseMixtures(
  file: File,
  given: { fractional: number; direct: boolean; method?: string; boundary?: BoundaryPlan },
): void {
  const { fractional, direct, method, boundary } = given;
  const own = fractional === 1 ? "coefficient" : "fractional";
  for (const key of ["separable", "preconditioner"] as const) {
    if (file[key] === undefined) continue;
    throw new InputError(key, `has no use with ${own}, which has a preconditioner of its own; remove it.`);
  }
  if (file.method !== method || (method === "direct" && !direct)) {
    const cause = method ? "the operator is not separable" : `it does not go with ${own}`;
    throw new InputError("method", `is ${file.method}, but ${cause}; use pcg or minres, or leave the method out.`);
  }
  if (fractional === 1) return;
  if (file.coefficient !== undefined) {
    throw new InputError("fractional", "cannot go with a general coefficient; give coefficients to the axes instead.");
  }
  if (boundary) {
    throw new InputError(boundary.key, "is not 0, but fractional is defined only for ends with the value 0; give 0.");
  }
}

/** A warning if the coefficient jumps inside a cell, where no polynomial can follow the solution's kink. */
function jumpWarnings(coefficient: Expression, grid: Grid, { axes }: Setting): string[] {
  const used = leavesOf(coefficient).map((leaf) => "name" in leaf && leaf.name);
  const through = scatter(axes.size, LINES).map((fractions, k) => {
    const { nodes, size } = grid.axes[k];
    return fractions.map((at) => nodes[Math.floor(at * size)]);
  });
  for (const [name, { edges }] of axes) {
    for (let line = 0; edges && used.includes(name) && line < LINES; line++) {
      const formula = substitute(coefficient, (leaf) =>
        leaf.kind === "coordinate" && leaf.name !== name ? through[grid.names.indexOf(leaf.name)][line] : leaf,
      );
      const place = firstJump(formula, name, edges());
      if (place === undefined) continue;
      return [
        `coefficient jumps inside a cell, near ${name} = ${Number(place.toPrecision(3))}, which costs most digits of the answer. Put an edge on each jump, or smooth it.`,
      ];
    }
  }
  return [];
}

/** What the library calls α is the potential here. */
function asPotential<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    throw error instanceof InputError && error.key === "alpha" ? new InputError("potential", error.detail) : error;
  });
}
