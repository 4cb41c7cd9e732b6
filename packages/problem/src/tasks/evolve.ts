import { type Field, type Grid, scoped } from "@sem/core";
import { lowestStatesArrays } from "@sem/eig";
import { groundStateArrays } from "@sem/gpe";
import { type Hamiltonian, hamiltonian, isSeparableFormula } from "@sem/schrodinger";
import { type Evolution, evolve } from "@sem/splitting";
import { driftWarning, EnergyMeter, type Measures } from "../evolution/meter.js";
import { EVOLVE_KEYS, type EvolutionPlan, noPropagator, planEvolution } from "../evolution/plan.js";
import { groundStart, type Start, sampleStart, stationary } from "../evolution/start.js";
import { requireSteps } from "../evolution/time.js";
import { checkExact, type Exact, measureError } from "../exact.js";
import type { Observables } from "../observables.js";
import type { Result, Sample } from "../result.js";
import type { Context, Ending, Outcome, Task } from "./task.js";

/** ψ, and its image under H or its exact value: two complex fields. */
const STEPPING_ARRAYS = 4;

/** What an evolution runs with. */
export interface EvolveContext extends Context {
  readonly onSample?: (grid: Grid, fields: readonly Field[], time: number) => void | Promise<void>;
}

/** i ∂ψ/∂t = Hψ. */
export const evolveTask: Task<typeof EVOLVE_KEYS> = {
  keys: EVOLVE_KEYS,
  plan(file, setting) {
    const plan = planEvolution(file, setting);
    const ranges = Object.fromEntries([...setting.axes].map(([name, { range }]) => [name, range]));
    const separable = isSeparableFormula(plan.operator.potential, ranges);
    const { interaction } = plan.terms;
    const search =
      interaction === 0 ? lowestStatesArrays({ separable }) : groundStateArrays({ interaction, separable });
    const arrays = plan.initial === undefined ? Math.max(search, STEPPING_ARRAYS + 1) : STEPPING_ARRAYS;
    return { arrays: arrays + (separable ? 0 : 1), run: (context) => run(plan, context) };
  },
};

async function run(plan: EvolutionPlan, context: EvolveContext): Promise<Outcome<Ending>> {
  const { grid, scope, stopwatch, warnings } = context;
  const { exact, operator, time } = plan;
  const build = (separable: typeof operator.separable): Promise<Hamiltonian> =>
    stopwatch.time("setup", async () => {
      const H = scope.own(await hamiltonian(grid, { ...operator, separable, evolving: true }));
      await H.separable.diagonalize();
      return H;
    });
  const formula =
    exact === undefined || typeof exact === "string"
      ? undefined
      : await stopwatch.time("setup", () => checkExact(grid, exact, warnings));
  const observables = await stopwatch.time(
    "setup",
    async () => plan.observables && scope.own(await plan.observables.prepare(grid)),
  );

  // The ground state and the exact propagator take the best separable part, whatever the splitting is.
  const best = plan.initial === undefined || exact === "propagator" ? await build(undefined) : undefined;
  if (exact === "propagator" && best?.remainder !== undefined) throw noPropagator("the potential couples coordinates");
  const split = async (): Promise<Hamiltonian> => {
    const H = best && operator.separable === undefined ? best : await build(operator.separable);
    if (H.remainder !== undefined) requireSteps(time, "a part of the potential is left to split");
    return H;
  };
  // A splitting that may be refused is built before the ground state. Any other waits, to leave that the memory.
  const early = time.step === undefined || time.scheme === "exact" ? await split() : undefined;
  const start: Start =
    plan.initial === undefined
      ? await stopwatch.time("compute", () =>
          groundStart(best as Hamiltonian, plan.terms.interaction, plan.iteration, context),
        )
      : { values: plan.initial };
  if (operator.separable !== undefined && exact !== "propagator") best?.dispose();
  const H = early ?? (await split());
  const psi = await stopwatch.time("setup", async () => scope.keep(await sampleStart(start, context)));
  const { evolution, values } = await advance(plan, H, psi, observables, context);

  const compares = exact !== undefined && evolution.converged;
  const reference = async (): Promise<Exact> => {
    if (exact === "stationary") return checkExact(grid, stationary(start, time.end), warnings);
    if (formula) return formula;
    const field = await sampleStart(start, context);
    best?.separable.exponential(field, field, { imaginary: -time.end });
    return checkExact(grid, field, warnings);
  };
  const error = compares && (await stopwatch.time("check", async () => measureError(grid, psi, await reference())));
  const { ground } = start;
  const reason =
    ground && !ground.converged ? `The initial ground state was not found. ${ground.reason}` : evolution.reason;
  const solves = (ground?.solves ?? 0) + evolution.solves + Number(compares && exact === "propagator");
  return {
    convergence: { converged: reason === undefined, reason, solves },
    values: { ...values, ...(error && { error }) },
    fields: [psi],
  };
}

/** Takes the steps, and measures the state on the way and at the end. */
function advance(
  { time, terms }: EvolutionPlan,
  H: Hamiltonian,
  psi: Field,
  observables: Observables | undefined,
  { grid, stopwatch, control, warnings, onSample }: EvolveContext,
): Promise<{ evolution: Evolution; values: Partial<Result> }> {
  return scoped(async (scope) => {
    const meter = scope.own(new EnergyMeter(H, psi, terms));
    const before = terms.drive === undefined ? await stopwatch.time("check", () => meter.read(0)) : undefined;
    const series: Sample[] = [];
    const measure = async (at: number): Promise<Measures & Pick<Sample, "observables">> => ({
      ...(await meter.read(at)),
      ...(observables && { observables: await observables.measure(psi, at) }),
    });
    const record = async (_: Field, at: number): Promise<void> => {
      const { energies, ...sample } = await measure(at);
      series.push({ time: at, ...sample });
      await onSample?.(grid, [psi], at);
    };
    const evolution = await stopwatch.time("compute", () =>
      evolve(H, psi, { ...time, ...terms, ...(time.times && { observe: record }), ...control }),
    );
    const reached = { time: evolution.time, steps: evolution.steps, ...(time.times && { series }) };
    if (!evolution.converged) return { evolution, values: reached };
    const after = await stopwatch.time("check", () => measure(time.end));
    if (before) warnings.push(...driftWarning(before, after));
    return { evolution, values: { ...reached, ...after } };
  });
}
