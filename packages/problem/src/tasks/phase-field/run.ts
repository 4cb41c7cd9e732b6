import { evolvePhase, type PhaseEvolution, type PhaseMeasures } from "@sem/cahn-hilliard";
import { type Field, InputError, scoped } from "@sem/core";
import { separable, splitOperator } from "@sem/direct";
import { NO_CHECKPOINTS } from "../../checkpoints/checkpointer.js";
import type { Context } from "../../contract/context.js";
import type { Ending, Outcome } from "../../contract/task.js";
import { checkExact, measureError } from "../../measures/exact.js";
import { readProbes } from "../../measures/probes.js";
import type { Sample } from "../../result/stepping.js";
import { restoredRows } from "../../stepping/series.js";
import type { PhasePlan } from "./plan.js";
import type { PhaseValues } from "./result.js";

/** A relative rise of the energy beyond this is not rounding. */
const SUSPECT_RISE = { f64: 1e-6, f32: 1e-5 } as const;

/** Takes the steps, and measures the end. */
export async function runPhase(plan: PhasePlan, context: Context): Promise<Outcome<PhaseValues, Ending>> {
  const { grid, scope, stopwatch, warnings, inspect } = context;
  const { exact: formula, probes, observables } = plan;
  const exact =
    formula === undefined ? undefined : await stopwatch.time("setup", () => checkExact(grid, formula, warnings));
  const phi = await stopwatch.time("setup", async () => scope.keep(await plan.start(grid)));
  const meter = observables && scope.own(grid.kernel({ integrals: observables }));
  const sampleOf = async ({ time, mass, norm, energy }: PhaseMeasures): Promise<Sample> => ({
    ...{ time, mass, norm, energy },
    ...(meter && { observables: await meter.reduce({ phi, t: time }) }),
  });
  const series: Sample[] = [];
  const found = await stopwatch.time("compute", () => advance(plan, context, phi, series, sampleOf));

  const { converged, reason, solves, steps, energies, energyRise = 0, massDrift } = found;
  if (converged && energyRise > SUSPECT_RISE[grid.precision]) {
    warnings.push(
      `The energy should fall, but rose by ${energyRise.toExponential(0)} of its size; shorten time.step, or raise stabilization.`,
    );
  }
  if (converged && inspect) {
    await scoped(async (own) => inspect(await splitOperator(own.own(await separable(grid))), [phi], false));
  }
  const values = await stopwatch.time("check", async () => ({
    ...{ ...(await sampleOf(found)), energies, steps },
    ...(massDrift !== undefined && { drift: { mass: massDrift } }),
    ...(plan.options.samples !== undefined && { series }),
    ...(exact && converged && { error: await measureError(grid, phi, exact) }),
    ...(await readProbes(grid, phi, probes)),
  }));
  return { convergence: { converged, reason, solves }, values, fields: [phi] };
}

/** Takes the steps with checkpoints, and adds the samples to `series`. A resumed run gets back its rows. */
function advance(
  { options, observables = {} }: PhasePlan,
  { grid, control, onSample, checkpointer = NO_CHECKPOINTS }: Context,
  phi: Field,
  series: Sample[],
  sampleOf: (measures: PhaseMeasures) => Promise<Sample>,
): Promise<PhaseEvolution> {
  return checkpointer.stage("phase", grid, async (stage) => {
    const { saved, due } = stage;
    const earlier: { readonly series?: readonly Sample[]; readonly found?: PhaseEvolution } = saved?.state ?? {};
    for (const row of restoredRows(earlier.series, Object.keys(observables))) series.push(row);
    if (saved && earlier.found) return saved.load([phi]).then(() => earlier.found as PhaseEvolution);
    const observe = async (measures: PhaseMeasures): Promise<void> => {
      series.push(await sampleOf(measures));
      await onSample?.(grid, [phi], measures.time, series.length - 1);
    };
    const found = await evolvePhase(grid, phi, {
      ...{ ...options, ...control, ...(options.samples !== undefined && { observe }) },
      checkpoint: { saved, due, save: (fields, state) => stage.save(fields, { ...state, series }) },
    }).catch((error: unknown) => {
      throw error instanceof InputError && error.key === "phi" ? new InputError("initial", error.detail) : error;
    });
    await stage.finish([phi], { found, series });
    return found;
  });
}
