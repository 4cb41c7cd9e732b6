/** What is reported of a ground state once it is found. */
import { along, type Field, type Grid, mul, type RunOptions } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type ExcitationOptions, type Excitations, excitations } from "@sem/gpe";
import { iterate } from "./checkpoints/iterate.js";
import type { Context, Outcome } from "./tasks/task.js";

/** Trials that end closer than this share of their energy found the same minimum. */
const SAME_MINIMUM = 1e-5;

/** Adds the frequencies to a converged ground state. The fields of the outcome gain u and v of each mode. */
export async function withExcitations(
  { convergence, values, fields }: Outcome,
  H: SplitOperator,
  { interaction, nonlinearity, nonlocal, populations, maxIterations }: ExcitationOptions,
  count: number,
  context: Context,
): Promise<Outcome> {
  const options = { interaction, nonlinearity, nonlocal, populations, maxIterations, count };
  const run = async (control: RunOptions): Promise<Omit<Excitations, "modes"> & { parts: Field[] }> => {
    const { modes, ...record } = await excitations(H, fields[0], { ...options, ...control });
    return { ...record, parts: modes.flatMap(({ u, v }) => [u, v]) };
  };
  const { converged, reason, solves, frequencies, parts } = await context.stopwatch.time("compute", async () =>
    context.scope.keep(await iterate(context, { name: "excitations", H, key: "parts", run })),
  );
  return {
    convergence: { ...convergence, converged, reason, solves: convergence.solves + solves },
    values: { ...values, excitations: frequencies },
    fields: [...fields, ...parts],
  };
}

/** ∫ |ψⱼ|² of each component. */
export function populationsOf(grid: Grid, state: Field): Promise<number[]> {
  const axis = grid.axes.findIndex(({ discrete }) => discrete);
  const { size } = grid.axes[axis];
  const norms = Array.from({ length: size }, (_, j) =>
    grid.norm(mul(along(axis, new Float64Array(size).fill(1, j, j + 1)), state)),
  );
  return Promise.all(norms.map(async (norm) => (await norm) ** 2));
}

/** A rotating gas always has other minima. Any other is warned of only if its starts ended apart. */
export function localMinimumWarning(trials: readonly number[] = [], rotates: boolean): string[] {
  const least = Math.min(...trials);
  const best = trials.filter((energy) => energy - least <= SAME_MINIMUM * Math.abs(least)).length;
  if (!rotates && best === trials.length) return [];
  const evidence = trials.length > 1 ? `${best} of ${trials.length} starts reached it` : "one start was tried";
  return [`This minimum may be only local: ${evidence}. Raise starts, or change seed, to look for a lower one.`];
}
