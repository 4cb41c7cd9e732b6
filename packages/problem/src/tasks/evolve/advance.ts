import { type Field, scoped } from "@sem/core";
import { type Evolution, evolve, splittingScheme } from "@sem/splitting";
import type { Context } from "../../contract/context.js";
import { atTime } from "../../formulas/time.js";
import { termEnergiesOf } from "../../hamiltonian/energies.js";
import type { Observables } from "../../measures/observables.js";
import { populationsOf } from "../../measures/populations.js";
import type { Sample } from "../../result/stepping.js";
import { driftWarning, EnergyMeter, energyDrift, type Measures } from "./meter.js";
import type { EvolutionPlan } from "./plan.js";
import type { EvolveValues } from "./result.js";
import { stepWithCheckpoints } from "./saving.js";
import type { System } from "./system.js";

/** A norm that has grown by this factor was not raised by rounding. */
const GAIN = 1.001;

/** Takes the steps, and measures the state at the start, on the way and at the end. */
export function advance(
  plan: EvolutionPlan,
  system: System,
  psi: Field,
  observables: Observables | undefined,
  context: Context,
): Promise<{ evolution: Evolution; values: EvolveValues }> {
  return scoped(async (scope) => {
    const { grid, stopwatch, control, warnings, onSample, inspect } = context;
    const { time, damping } = plan;
    const { drive, absorber, interaction, nonlinearity, changes } = plan.system;
    const { H, nonlocal, operators } = system;
    const meter = scope.own(new EnergyMeter(system, psi, plan.system));
    const glance = inspect && ((): Promise<void> => inspect(H, [psi]));
    const before = await stopwatch.time("check", async () => {
      if (absorber !== undefined) await grid.requireFinite(atTime(absorber, 0), "potential");
      observables?.begin?.(psi);
      await glance?.();
      return meter.read(0);
    });
    const series: Sample[] = [];
    const measure = async (at: number): Promise<Measures & Pick<Sample, "observables">> => ({
      ...(await meter.read(at)),
      ...(observables && { observables: await observables.measure(psi, at) }),
    });
    const record = async (_: Field, at: number): Promise<void> => {
      const { energies, ...sample } = await measure(at);
      series.push({ time: at, ...sample });
      await onSample?.(grid, [psi], at, series.length - 1);
    };
    const terms = { drive, absorber, damping, nonlocal, interaction, nonlinearity };
    const watching = { glance, spare: meter.image, ...(time.times && { observe: record }) };
    const evolution = await stopwatch.time("compute", () =>
      stepWithCheckpoints(context, psi, { series, names: plan.observables?.names }, (checkpoint) =>
        evolve(H, psi, { ...time, ...terms, ...watching, ...control, checkpoint }),
      ),
    );
    const { steps, rejectedSteps, normDrift } = evolution;
    const reached = {
      ...{ time: evolution.time, steps, ...(rejectedSteps !== undefined && { rejectedSteps }) },
      ...(time.times && { series }),
    };
    if (!evolution.converged) return { evolution, values: reached };

    const after = await stopwatch.time("check", async () => {
      await glance?.();
      const mixture = grid.axes.some(({ discrete }) => discrete);
      const measures = await measure(time.end);
      // The meter's work array makes room for those of the terms.
      meter.dispose();
      const termEnergies = await termEnergiesOf(plan.system, { H, operators, psi, time: time.end }, measures.energies);
      return { ...measures, termEnergies, ...(mixture && { populations: await populationsOf(grid, psi) }) };
    });
    const conserves = !changes && absorber === undefined && !damping;
    const mend = time.tolerance === undefined ? "shorten time.step" : "lower time.tolerance";
    if (conserves) warnings.push(...driftWarning(before, after, mend));
    if (absorber !== undefined) warnings.push(...absorberWarnings(plan, after.norm / before.norm));
    const drift = { norm: normDrift, ...(conserves && { energy: energyDrift(before, after) }) };
    return { evolution, values: { ...reached, ...after, ...(normDrift !== undefined && { drift }) } };
  });
}

function absorberWarnings({ time: { scheme, nodes }, damping }: EvolutionPlan, growth: number): string[] {
  const backward = scheme !== undefined && scheme !== "exact" && splittingScheme(scheme, nodes).b.some((b) => b < 0);
  const order =
    "time.scheme takes steps backward, in which the complex potential would amplify. It acts in the forward steps " +
    "alone, so where it is not 0 the order is 2.";
  const sign =
    "The imaginary part of the potential made the norm grow. To absorb, it has to be negative, as in -i*x^2.";
  return [...(backward ? [order] : []), ...(growth > GAIN && !damping ? [sign] : [])];
}
