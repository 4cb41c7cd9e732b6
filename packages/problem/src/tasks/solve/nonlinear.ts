import {
  along,
  type Convergence,
  call,
  div,
  type Expression,
  type Field,
  InputError,
  isComplex,
  leavesOf,
  mul,
  type RunOptions,
  type SolverOptions,
} from "@sem/core";
import { RESERVED } from "@sem/formula";
import { isName } from "@sem/formula/internal";
import { type ShiftRule, solveNonlinear } from "@sem/quasi-newton";
import { quasiNewtonArrays } from "@sem/quasi-newton/internal";
import * as z from "zod/mini";
import type { BoundaryPlan } from "../../domain/boundary.js";
import type { Setting } from "../../domain/setting.js";
import { FORMULA, optional, REAL, type ValuesOf, type Written, written } from "../../file/schema.js";
import { planOperator } from "../../hamiltonian/operator.js";
import type { HamiltonianPlan } from "../../hamiltonian/plan.js";
import { iterate } from "../../iteration/iterate.js";
import { closedShare } from "./hamiltonian.js";
import { completed, type SolverPlan } from "./solver.js";
import type { SourcePlan } from "./source.js";

const RULES = ["midpoint", "max", "min", "sum"] as const;

const oneOrEach = (one: z.ZodMiniType<Written>, wanted: string): z.ZodMiniType<Written | Record<string, Written>> =>
  z.union([one, z.record(z.string(), one)], `${wanted}, or for a system one under the name of each component`);

/** The keys that make `solve` nonlinear. */
export const NONLINEAR_KEYS = {
  nonlinearity: optional(
    oneOrEach(FORMULA, "a formula of u"),
    "The f of Hu + f = source: a formula of u and the coordinates. For a system, one under the name of each component.",
  ),
  initial: optional(
    oneOrEach(FORMULA, "a formula"),
    "With nonlinearity: where the iteration starts. The default is 0.",
  ),
  diffusion: optional(oneOrEach(REAL, "a number"), "With nonlinearity: a positive factor on H. The default is 1."),
  shift: optional(
    written(`a number, or one of ${RULES.join(", ")}`),
    "With nonlinearity: the shift of each solve, or its rule: midpoint (the default), max, min or sum of the slopes of f.",
  ),
  damping: optional(REAL, "With nonlinearity: the longest step, as a share of the correction. The default is 1."),
} as const;

/** The keys of `solve` that belong to linear equations. */
const LINEAR_KEYS = ["method", "preconditioner", "coefficient", "fractional"] as const;

type File = ValuesOf<typeof NONLINEAR_KEYS> & {
  readonly [key in (typeof LINEAR_KEYS)[number]]?: unknown;
};

/** The solver of D·Hu + f(u) = source, if the file has an f. `formulas` are what a grid must resolve. */
export function planNonlinearSolver(
  file: File,
  setting: Setting,
  linearTerms: HamiltonianPlan,
  source: SourcePlan,
  boundary: BoundaryPlan | undefined,
  iteration: SolverOptions,
): (SolverPlan & { readonly formulas: readonly Expression[] }) | undefined {
  if (file.nonlinearity === undefined) {
    const idle = (Object.keys(NONLINEAR_KEYS) as (keyof File)[]).find((key) => file[key] !== undefined);
    if (idle) throw new InputError(idle, "has no use in a linear equation; remove it, or give a nonlinearity.");
    return undefined;
  }
  const linear = LINEAR_KEYS.find((key) => file[key] !== undefined);
  if (linear) throw new InputError(linear, "is for linear equations, and does not go with nonlinearity; remove it.");
  const complex = source.complex ? "source" : boundary?.complex && boundary.key;
  if (complex) throw new InputError(complex, "is complex; a nonlinear equation needs a real one.");

  const { formulas, shape } = setting;
  const names = typeof file.nonlinearity === "object" ? Object.keys(file.nonlinearity) : ["u"];
  const axis = typeof file.nonlinearity === "object" ? componentAxis(names.length, setting) : 0;
  const invalid = names.find((name) => !isName(name) || RESERVED.has(name) || name === "t");
  if (invalid !== undefined) {
    throw new InputError(
      `nonlinearity.${invalid}`,
      "is not a free name for a formula; choose another, such as u or v.",
    );
  }
  const real = (key: string, value: Written, variables: readonly string[] = []): Expression => {
    const formula = formulas.functionOf(key, value, variables);
    if (isComplex(formula)) throw new InputError(key, "is complex; a nonlinear equation needs a real one.");
    return formula;
  };
  const terms = each("nonlinearity", file.nonlinearity, names, (key, value) => real(key, value, names));
  const starts = each("initial", file.initial ?? 0, names, real);
  const diffusion = each("diffusion", file.diffusion ?? 1, names, (key, value) => formulas.positive(key, value));
  const damping = formulas.positive("damping", file.damping ?? 1);
  if (damping > 1) throw new InputError("damping", `is ${damping}; use a number above 0, up to 1.`);
  const { shift: rule = "midpoint" } = file;
  const shift: ShiftRule = RULES.find((name) => name === rule) ?? formulas.real("shift", rule);
  const nonlinearity = Object.fromEntries(names.map((name, j) => [name, terms[j]]));
  const options = { ...iteration, nonlinearity, diffusion, shift, damping };
  const joined = (parts: readonly Expression[]): Expression =>
    parts.reduce((rest, part, j) =>
      part === parts[0]
        ? rest
        : call("select", along(axis, new Float64Array(parts.length).fill(1, j, j + 1)), part, rest),
    );
  const operator = planOperator(linearTerms, setting);
  // A checkpoint does not tell the order of keys, but that of the equations numbers the components.
  const order = names.length > 1 ? names.map((name) => `-${names.toSorted().indexOf(name)}`).join("") : "";

  return {
    arrays: (operator.arrays + 2 + quasiNewtonArrays(nonlinearity)) * (boundary ? closedShare(shape) : 1),
    formulas: terms.flatMap(fixedParts),
    async run(context) {
      const { grid, scope, stopwatch, earlier } = context;
      const H = await stopwatch.time("setup", () => operator.build(grid, scope));
      const data = boundary && (await stopwatch.time("setup", async () => scope.own(await boundary.sample(grid))));
      const right = await stopwatch.time("setup", async () => {
        const field = scope.own(await grid.sample(source.values(), { key: "source" }));
        if (!data) return field;
        // The data belong to H, and so take its factor.
        grid.assign(field, div(field, joined(diffusion)));
        data.load(field, H.kinetic);
        grid.assign(field, mul(field, joined(diffusion)));
        return field;
      });
      const run = async (control: RunOptions): Promise<Convergence & { readonly solution: Field }> => {
        const start = earlier?.foreign ? earlier.fields[0] : joined(starts);
        const solution = scope.own(await grid.sample(start, { key: "initial" }));
        return { ...(await solveNonlinear(H, solution, { ...options, source: right, ...control })), solution };
      };
      const found = await stopwatch.time("compute", async () => {
        const record = await iterate(context, { name: `nonlinear${order}`, H, key: "solution", run });
        scope.keep(record.solution);
        return record;
      });
      right.dispose();
      if (found.converged && found.iterations === 0 && file.initial === undefined && !earlier?.foreign) {
        context.warnings.push(
          "The start u = 0 is a solution already, and perhaps an unstable one; to seek another, give initial.",
        );
      }
      return { convergence: found, H, values: { checked: 1 }, ...(await completed(context, found.solution, data)) };
    },
  };
}

/** The value of a key for each equation, from one for all or one under each name. */
function each<T>(
  key: string,
  given: Written | Readonly<Record<string, Written>>,
  names: readonly string[],
  read: (key: string, value: Written) => T,
): T[] {
  if (typeof given !== "object") return Array(names.length).fill(read(key, given));
  if (Object.keys(given).toSorted().join() !== names.toSorted().join()) {
    throw new InputError(key, `does not fit nonlinearity; give one value, or one for each of ${names.join(", ")}.`);
  }
  return names.map((name) => read(`${key}.${name}`, given[name]));
}

function componentAxis(count: number, { axes }: Setting): number {
  const found = [...axes.values()].flatMap(({ discrete, size }, k) => (discrete ? { k, size } : []));
  if (found.length === 1 && found[0].size === count) return found[0].k;
  throw new InputError(
    "nonlinearity",
    `has ${count} equation${count === 1 ? "" : "s"}; give one axis of as many components, such as c: { basis: components, count: ${count} }.`,
  );
}

/** The largest parts of a formula that use the coordinates and no unknown. */
function fixedParts(formula: Expression): Expression[] {
  const found = new Set<Expression>();
  const seen = new Set<Expression>();
  const visit = (part: Expression): void => {
    if (typeof part === "number" || part.kind !== "call" || seen.has(part)) return;
    seen.add(part);
    const leaves = leavesOf(part);
    if (leaves.some(({ kind }) => kind === "variable")) part.args.forEach(visit);
    else if (leaves.length > 0) found.add(part);
  };
  visit(formula);
  return [...found];
}
