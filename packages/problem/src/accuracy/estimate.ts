import { PRECISIONS, type Precision, scoped, sub } from "@sem/core";
import { polarPlane } from "@sem/core/internal";
import type { AccuracyPlan } from "../plan/accuracy.js";
import { kineticOf, largest } from "../trust/inspector.js";
import type { GridOutcome } from "./runner.js";

/** A difference between grids is multiplied by this, which covers errors that fall only as 1/degree. */
const SAFETY = 4;
/** Below this, the rule that integrates between the nodes may err more than the grid. */
const LEAST_ROUGHNESS = 1e-6;

/** What one grid gave. */
export interface Step {
  readonly unknowns: number;
  /** The relative change of the answer from the grid before. Infinite on the first. */
  readonly change: number;
  /** The relative error of the states along the open axes, by their finest modes. */
  readonly resolution: number;
}

/** The relative error that rounding may leave in any answer. */
export function roundingOf(precision: Precision): number {
  return (precision === "f64" ? 256 : 16) * PRECISIONS[precision].epsilon;
}

/** The energies that must settle. There are none in `solve`. */
export function energiesOf({ values }: GridOutcome): number[] {
  const { eigenvalues, energy, chemicalPotential, chemicalPotentials, excitations } = values;
  return [eigenvalues, energy, chemicalPotentials ?? chemicalPotential, excitations].flatMap((some) => some ?? []);
}

/** What the error of an energy is relative to: itself, or near zero a hundredth of the kinetic energy. */
export function scaleOf({ inspector, grid }: GridOutcome, energy: number): number {
  // A constant state has no kinetic energy, but the box has a scale.
  const box = largest(
    grid.axes.map(({ range, coefficient }, k) =>
      k === polarPlane(grid)?.angle
        ? 0
        : (inspector.kinetic[k] * (coefficient?.typical ?? 1)) / (range[1] - range[0]) ** 2,
    ),
  );
  return Math.max(Math.abs(energy), largest([box, ...inspector.states.map(kineticOf)]) / 100);
}

/** Compares a grid with the one before. For `solve` that takes the fields of both. */
export async function stepOf(now: GridOutcome, before: GridOutcome | undefined, { open }: AccuracyPlan): Promise<Step> {
  const places = open.flatMap((axes) => axes.places);
  const resolution = largest(now.inspector.states.flatMap((axes) => places.map((k) => axes[k].resolution)));
  return { unknowns: now.grid.size, resolution, change: before ? await changeOf(now, before) : Infinity };
}

async function changeOf(now: GridOutcome, before: GridOutcome): Promise<number> {
  const [energies, earlier] = [now, before].map(energiesOf);
  if (energies.length > 0) {
    return largest(energies.map((energy, j) => Math.abs(energy - (earlier[j] ?? Infinity)) / scaleOf(now, energy)));
  }
  const [solution] = now.fields;
  const distance = await scoped((scope) =>
    now.grid.norm(sub(solution, scope.own(before.grid.interpolate(before.fields[0], now.grid)))),
  );
  return distance && distance / (await now.grid.norm(solution));
}

/**
 * The error of the last grid, from above. Its change from the grid before is about the error of that grid. Two grids may
 * agree by chance, so the change before that counts too, reduced only as far as the states have become smoother.
 */
export function gridError(steps: readonly Step[]): number {
  if (steps.length < 3) return Infinity;
  const [first, second, third] = steps.slice(-3);
  const gain = Math.min(second.resolution / first.resolution || 0, 1);
  return SAFETY * Math.max(third.change, gain * second.change);
}

/** The error of the energies from a jump or a kink between the nodes, which the states hardly show. */
export function roughnessError(outcome: GridOutcome, { open }: AccuracyPlan): number {
  const energies = energiesOf(outcome);
  const errors = outcome.inspector.states.flatMap((axes, state) =>
    open.flatMap(({ places }) => places.map((k) => axes[k].quadrature / scaleOf(outcome, energies[state] ?? Infinity))),
  );
  return largest(errors) > LEAST_ROUGHNESS ? 2 * largest(errors) : 0;
}

/** The error that the iteration leaves. That of an eigenvalue is of second order in the residual. */
export function iterationError({ convergence: { residual = 0, iterations }, values }: GridOutcome): number {
  if (values.eigenvalues) return 10 * residual ** 2;
  return iterations || values.energy !== undefined ? residual : 0;
}

/** The error from the walls of each open axis, unless the file says that they are physical. */
export function wallErrors(outcome: GridOutcome, { open }: AccuracyPlan): Map<string, number> {
  const energies = energiesOf(outcome);
  const errorAt = (k: number): number =>
    largest(
      outcome.inspector.pressures(k).map(({ energy, kinetic }, state) =>
        // The error of a solution is of first order in its size at the wall, and that of an energy of second order.
        energies.length > 0 ? energy / scaleOf(outcome, energies[state] ?? 0) : Math.sqrt(energy / kinetic),
      ),
    );
  return new Map(
    open
      .filter(({ walled }) => !walled)
      .map(({ names, places }) => [names.join(", "), SAFETY * places.reduce((sum, k) => sum + errorAt(k), 0)]),
  );
}
