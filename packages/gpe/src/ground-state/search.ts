import { abs2, call, type Field, InputError, PRECISIONS, type RunOptions, type Scope } from "@sem/core";
import { type Descent, descend, type Limits } from "../descent/descent.js";
import { auFlow, h1Flow } from "../descent/flows.js";
import type { FlowOptions, Method } from "../descent/method.js";
import { newtonCg } from "../descent/newton-cg.js";
import { RiemannianCg } from "../descent/riemannian-cg.js";
import type { Condensate, Measurement } from "../state/condensate.js";
import { fractions, scatterVortices, tilt } from "./trials.js";

/** The name of a method. */
export type MethodName = "riemannian-cg" | "h1-flow" | "au-flow";

/** The starts are compared at this residual, or after this many iterations. */
const TRIAL = { tolerance: 3e-5, iterations: 1000 } as const;
/** The tilt that tests a minimum. */
const NUDGE = 0.03;

/** How a search is saved: its best state, with the energies of the starts that it has tried. */
export interface Saving {
  readonly offer: (fields: readonly Field[], trials: readonly number[]) => Promise<void>;
  readonly saved: NonNullable<RunOptions["checkpoint"]>["saved"];
}

/** The energies of the starts that were tried before a checkpoint. */
export function triedOf(saved: Saving["saved"]): readonly number[] {
  return (saved?.state.trials as number[] | undefined) ?? [];
}

/** `plain` is whether the contact interaction is the only term, and there is one norm. */
export async function prepareMethod(
  name: MethodName,
  state: Condensate,
  plain: boolean,
  flow: FlowOptions,
  scope: Scope,
): Promise<Method> {
  if (name === "riemannian-cg") return plain ? new RiemannianCg(state) : newtonCg(state);
  if (name === "au-flow") return scope.own(auFlow(state, flow));
  const { split, preconditioner } = state.linear;
  if (!split || preconditioner) {
    throw new InputError(
      "method",
      "is h1-flow, whose metric is the Laplacian of a Hamiltonian, and no other preconditioner; use riemannian-cg or au-flow.",
    );
  }
  return h1Flow(state, scope.own(await split.separable.withoutPotential()), flow);
}

/**
 * Descends roughly from several spoilt copies of the start, and leaves the state of least energy. Gives the energy that
 * each reached. A checkpoint holds those energies and the best state so far, so only the start that it cut is tried again.
 */
export async function bestOfStarts(
  state: Condensate,
  method: Method,
  { starts, seed, rotation }: { readonly starts: number; readonly seed: number; readonly rotation: number },
  limits: Pick<Limits, "maxIterations"> & { readonly monitor: () => Limits["monitor"] },
  { offer, saved }: Saving,
  scope: Scope,
): Promise<{ energies: number[]; best: Measurement }> {
  const { grid, u } = state;
  const [origin, best] = [0, 1].map(() => scope.own(grid.field({ complex: u.complex })));
  const random = fractions(seed);
  const tolerance = grid.precision === "f64" ? TRIAL.tolerance : undefined;
  const maxIterations = Math.min(limits.maxIterations, TRIAL.iterations);
  const energies = [...triedOf(saved)];
  await saved?.load(energies.length > 0 ? [best] : []);
  grid.assign(origin, u);
  for (let k = 0; k < starts; k++) {
    grid.assign(u, origin);
    await scatterVortices(state, rotation, starts > 1 ? k / (starts - 1) : 0.5, random);
    tilt(state, 1, random);
    if (k < energies.length) continue;
    const end = await descend(state, method, await state.measure(), {
      tolerance,
      maxIterations,
      monitor: limits.monitor(),
      onStep() {},
      offer: () => offer(energies.length > 0 ? [best] : [], energies),
    });
    const energy = state.absolute(end.energy);
    if (!energies.some((other) => !(energy < other) && Number.isFinite(other))) grid.assign(best, u);
    energies.push(energy);
  }
  grid.assign(u, best);
  for (const field of [origin, best]) field.dispose();
  return { energies, best: await state.measure() };
}

/** Changes a state that may be no minimum, and says whether it did. */
export type Perturbation = (state: Condensate) => Promise<boolean>;

/** A symmetric start stays symmetric, so where the energy is not convex a descent can end on a saddle. */
export const nudge: Perturbation = async (state) => {
  tilt(state, NUDGE, fractions(0));
  return true;
};

/** A real state whose wells differ in sign can be a local minimum. Whether one sign is lower depends on the operator. */
export const oneSign: Perturbation = async (state) => {
  const { grid, u } = state;
  if (u.complex) return false;
  const negative = await state.mean(abs2(call("min", u, 0)));
  if (!(Math.min(negative, 1 - negative) > PRECISIONS[grid.precision].epsilon ** 0.5)) return false;
  grid.assign(u, call("abs", u));
  return true;
};

/** Perturbs the state and descends again. It keeps the new state only if that is lower. */
export async function testMinimum(
  state: Condensate,
  perturb: Perturbation,
  method: Method,
  end: Descent,
  limits: Omit<Limits, "offer">,
  { offer }: Saving,
  scope: Scope,
): Promise<Descent> {
  const { grid, u } = state;
  const before = scope.own(grid.field({ complex: u.complex }));
  grid.assign(before, u);
  if (!(await perturb(state))) return end;
  const again = await descend(state, method, await state.measure(), { ...limits, offer: () => offer([before], []) });
  const noise = 1024 * PRECISIONS[grid.precision].epsilon + end.tolerance ** 2;
  if (again.energy < end.energy - noise * (Math.abs(end.energy) + Math.abs(end.repulsion))) {
    return { ...again, iterations: end.iterations + again.iterations };
  }
  grid.assign(u, before);
  return end;
}
