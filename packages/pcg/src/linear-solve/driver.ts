import { call, type Field, InputError, Monitor, type Scope, type SolverOptions } from "@sem/core";
import type { KrylovConvergence } from "../krylov/types.js";
import { diagnosed } from "./diagnosis.js";
import { solveDirectly } from "./direct.js";
import { type KrylovName, solveIteratively } from "./krylov.js";
import { refine } from "./refinement.js";
import type { LinearSystem, Outcome } from "./system.js";
import type { Timer } from "./timer.js";

/** Options of {@link solveSystem}. */
export interface SystemOptions extends SolverOptions {
  readonly method?: "direct" | KrylovName;
  /** A field for a Krylov iteration to start from. */
  readonly initial?: Field;
}

/** Throws unless an option is absent, or one of the words. */
export function requireChoice(key: string, value: string | undefined, words: readonly string[]): void {
  if (value === undefined || words.includes(value)) return;
  throw new InputError(key, `is ${JSON.stringify(value)}; use one of ${words.join(", ")}.`);
}

/**
 * Solves a system, checks the result and says what the user should know of it. It takes over the source, which must
 * belong to the scope: the solution is that field, or else a new one of the scope's.
 */
export async function solveSystem(
  system: LinearSystem,
  source: Field,
  { method: name, initial, ...control }: SystemOptions,
  timer: Timer,
  scope: Scope,
): Promise<Outcome & { readonly solution: Field }> {
  const { method, resonanceMend, scale } = system;
  const finish = (outcome: Outcome & { readonly gain: number }, solution: Field): Outcome & { solution: Field } => ({
    ...diagnosed(system, outcome, solution.precision, control.tolerance !== undefined),
    solution,
  });
  if (method.kind === "direct") {
    const monitor = new Monitor("direct", control);
    const outcome = await solveDirectly(method, source, control.tolerance, timer);
    monitor.record(outcome.residual, outcome.tolerance);
    return finish(outcome, source);
  }

  const { grid } = method.operator;
  const solution = scope.own(grid.field({ complex: source.complex }));
  const options = { ...control, method: name === "direct" ? undefined : name };
  if (initial) grid.assign(solution, solution.complex ? initial : call("real", initial));
  const {
    lacking,
    failure: _,
    ...convergence
  }: KrylovConvergence = method.kind === "refinement"
    ? await refine(method, scale, [source, solution], options)
    : await solveIteratively(method, source, solution, { ...options, warmStart: initial !== undefined });
  const warnings = lacking
    ? [`The ${grid.backend.name} backend cannot store ${lacking}, so amp-pcg stopped at f32.`]
    : [];
  await system.project?.(solution);
  const gain = resonanceMend ? (await grid.norm(solution)) / (await grid.norm(source)) : 0;
  source.dispose();
  await timer.charge("compute");
  return finish({ ...convergence, checked: 1, warnings, gain }, solution);
}
