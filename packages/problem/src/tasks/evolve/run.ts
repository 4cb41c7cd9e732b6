import { type Expression, scoped } from "@sem/core";
import type { Context } from "../../contract/context.js";
import type { Ending, Outcome } from "../../contract/task.js";
import { checkExact, type Exact, measureError } from "../../measures/exact.js";
import { advance } from "./advance.js";
import type { Search } from "./initial.js";
import { type EvolutionPlan, noPropagator } from "./plan.js";
import type { EvolveValues } from "./result.js";
import { findStart, type Start, sampleStart, stationary } from "./start.js";
import { buildSystem, type System } from "./system.js";
import { requireSteps } from "./time.js";

/** Finds the initial state, takes the steps, and compares the end with `exact`. */
export async function runEvolution(plan: EvolutionPlan, context: Context): Promise<Outcome<EvolveValues, Ending>> {
  const { grid, scope, stopwatch, warnings } = context;
  const { exact, time, initial } = plan;
  const { separablePart: separable } = plan.system;
  const build = (part: Expression | undefined): Promise<System> =>
    stopwatch.time("setup", () => buildSystem(grid, plan.system, part, scope));
  const formula =
    exact === undefined || typeof exact === "string"
      ? undefined
      : await stopwatch.time("setup", () => checkExact(grid, exact, warnings));
  const observables = await stopwatch.time(
    "setup",
    async () => plan.observables && scope.own(await plan.observables.prepare(grid)),
  );

  // The search for a state and the exact propagator take the best separable part, whatever the splitting is.
  const isShared = initial.search?.system === plan.system && separable === undefined;
  const best = isShared || exact === "propagator" ? await build(undefined) : undefined;
  if (exact === "propagator" && best?.H.remainder !== undefined)
    throw noPropagator("the potential couples coordinates, or depends on a polar angle");
  const split = async (): Promise<System> => {
    const system = best && separable === undefined ? best : await build(separable);
    if (system.H.remainder !== undefined) requireSteps(time, "a part of the potential is left to split");
    return system;
  };
  const find = (search: Search): Promise<Start> =>
    scoped(async (own) => {
      const system =
        (search.system === plan.system ? best : undefined) ??
        (await stopwatch.time("setup", () => buildSystem(grid, search.system, undefined, own)));
      return stopwatch.time("compute", () => findStart(system, search, plan.iteration, context));
    });
  // A splitting that may be refused is built before the search. Any other waits, to leave that the memory.
  const early = (time.step ?? time.tolerance) === undefined || time.scheme === "exact" ? await split() : undefined;
  const start: Start = initial.search ? await find(initial.search) : { values: initial.formula ?? 0 };
  const system = early ?? (await split());
  const psi = await stopwatch.time("setup", async () => scope.keep(await sampleStart(start, initial.imprint, context)));
  const { evolution, values } = await advance(plan, system, psi, observables, context);

  const compares = exact !== undefined && evolution.converged;
  const reference = async (): Promise<Exact> => {
    if (exact === "stationary") return checkExact(grid, stationary(start, time.end), warnings);
    if (formula) return formula;
    const field = await sampleStart(start, initial.imprint, context);
    best?.H.separable.exponential(field, field, { imaginary: -time.end });
    return checkExact(grid, field, warnings);
  };
  const error = compares && (await stopwatch.time("check", async () => measureError(grid, psi, await reference())));
  const { found } = start;
  const sought = initial.search?.eigenstate ? "eigenstate" : "ground state";
  const reason = found && !found.converged ? `The initial ${sought} was not found. ${found.reason}` : evolution.reason;
  const solves = (found?.solves ?? 0) + evolution.solves + Number(compares && exact === "propagator");
  return {
    convergence: { converged: reason === undefined, reason, solves },
    values: { ...values, ...(error && { error }) },
    fields: [psi],
  };
}
