import { type Field, PRECISIONS, type RunOptions, type Scope } from "@sem/core";
import { separable } from "@sem/direct";
import type { Condensate, Measurement } from "./condensate.js";
import { type Descent, descend, type Limits } from "./descent.js";
import { auFlow, h1Flow } from "./flows.js";
import type { FlowOptions, Method } from "./method.js";
import { newtonCg } from "./newton-cg.js";
import { RiemannianCg } from "./riemannian-cg.js";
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
  const { grid, kinetic } = state.H.separable;
  return h1Flow(state, scope.own(await separable(grid, { kinetic })), flow);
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

/**
 * A symmetric start stays symmetric, so where the energy is not convex a descent can end on a saddle. This nudges the
 * state and descends again. It keeps the new state only if that is lower.
 */
export async function leaveSaddle(
  state: Condensate,
  method: Method,
  end: Descent,
  limits: Omit<Limits, "offer">,
  { offer }: Saving,
  scope: Scope,
): Promise<Descent> {
  const { grid, u } = state;
  const before = scope.own(grid.field({ complex: u.complex }));
  grid.assign(before, u);
  tilt(state, NUDGE, fractions(0));
  const again = await descend(state, method, await state.measure(), { ...limits, offer: () => offer([before], []) });
  const noise = 1024 * PRECISIONS[grid.precision].epsilon + end.tolerance ** 2;
  if (again.energy < end.energy - noise * (Math.abs(end.energy) + Math.abs(end.repulsion))) {
    return { ...again, iterations: end.iterations + again.iterations };
  }
  grid.assign(u, before);
  return end;
}
