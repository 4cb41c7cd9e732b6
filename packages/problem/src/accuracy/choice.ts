import { call, leavesOf } from "@sem/core";
import { isLayers } from "../axes/coefficient.js";
import type { Evaluator } from "../inputs/index.js";
import type { AccuracyPlan } from "../plan/accuracy.js";
import type { Plan } from "../plan/problem.js";
import { largest } from "../trust/inspector.js";
import { energiesOf, roundingOf, scaleOf } from "./estimate.js";
import { type Feature, hidingCells, pointsIn } from "./features.js";
import { bisected, type Mesh } from "./mesh.js";
import type { GridOutcome } from "./runner.js";

/** For each mesh, the cells that hide a part of the potential, of a coefficient or of the source. */
export async function findHidden(
  outcome: GridOutcome,
  meshes: readonly Mesh[],
  { potential, axes, features = [] }: Plan,
  { target, source }: AccuracyPlan,
  evaluator: Evaluator,
): Promise<Set<number>[]> {
  const { grid, inspector } = outcome;
  const energies = energiesOf(outcome);
  const well = energies.length > 0 ? { kinetic: inspector.kinetic, level: Math.max(...energies) } : undefined;
  const data: Feature[] = [{ formula: potential, negligible: target * scaleOf(outcome, 0), well }];
  for (const [k, { coefficient }] of [...axes.values()].entries()) {
    if (coefficient === undefined || isLayers(coefficient)) continue;
    data.push({ formula: coefficient, negligible: target * (grid.axes[k].coefficient?.typical ?? 1) });
  }
  for (const formula of features) {
    const size = largest([...evaluator(call("abs", formula), grid, pointsIn(grid))].filter(Number.isFinite));
    data.push({ formula, negligible: (target * size) / 100 });
  }
  if (source !== undefined) {
    const modulus = call("abs", source);
    const size = leavesOf(source).every(({ kind }) => kind === "coordinate")
      ? (await grid.compute({ maxima: { size: modulus } })).size
      : largest([...evaluator(modulus, grid, pointsIn(grid))]);
    data.push({ formula: source, negligible: (target * size) / 100 });
  }
  return meshes.map((mesh) => new Set(data.flatMap((feature) => [...hidingCells(grid, mesh, feature, evaluator)])));
}

/** The meshes with those cells cut that hide something, or in which a higher degree would gain too little. */
export function cutWhereNeeded(
  outcome: GridOutcome,
  meshes: readonly Mesh[],
  hidden: readonly Set<number>[],
  { target }: AccuracyPlan,
): Mesh[] {
  const goal = Math.max(
    energiesOf(outcome).length > 0 ? Math.sqrt(target) / 100 : target / 10,
    roundingOf(outcome.grid.precision),
  );
  // What would be left in each cell with four more degrees.
  const left = meshes.map(({ axes, edges }) => {
    const seen = outcome.inspector.states.flatMap((state) => axes.places.map((k) => state[k].cells));
    return edges.slice(1).map((_, cell) => largest(seen.map((cells) => cells[cell].error * cells[cell].decay ** 2)));
  });
  const limit = Math.max(goal, largest(left.flat()) / 30);
  return meshes.map((mesh, m) => bisected(mesh, (cell) => hidden[m].has(cell) || left[m][cell] > limit));
}
