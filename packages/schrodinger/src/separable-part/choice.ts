import type { Axis } from "@sem/core";
import { type Profiles, placeOfLeast, sumAt, total } from "../nodes.js";
import { type Candidate, candidates, type Model, type Sample, sampleOf } from "./candidates.js";

/** Nodes of the whole box at which candidates are compared. */
const BOX_NODES = 1024;
/** How much the nodes where the ground states live count, beside those. */
const CORE_WEIGHT = 0.1;
/** The factor by which a candidate's score must beat that of a plainer one. */
const CLEAR_LEAD = 0.95;
/** The share of an iteration's time that is saved if all axes are mirror-symmetric. */
const SYMMETRY_SAVING = 0.3;
/** A time step costs the same for any V₁ but for its symmetry, so that may be bought at this factor in the score. */
const STEPPING_HANDICAP = 2;

/** V₁ = Σ profiles + constant. */
export interface SeparablePart {
  readonly profiles: Profiles;
  readonly constant: number;
}

type Trial = Pick<Candidate, "profiles" | "levels">;

/**
 * Chooses the separable part that best preconditions H, from samples of V whose number does not depend on the size of
 * the grid. Its constant puts its lowest level at the best estimate of that of H. `boxEnergy` is the least κπ²/L².
 */
export function chooseSeparablePart(model: Model, boxEnergy: number, evolving: boolean): SeparablePart {
  const box = sampleOf(model, BOX_NODES);
  const found = candidates(model, box);
  const { energy, kineticEnergy } = found[placeOfLeast(found.map((each) => each.energy))];
  const gap = Math.max(kineticEnergy, boxEnergy);
  const score = (trial: Trial): number => {
    const core = found.reduce((sum, { sample }) => sum + mismatch(trial, sample, energy, gap), 0) / found.length;
    return Math.sqrt(mismatch(trial, box, energy, gap)) + CORE_WEIGHT * Math.sqrt(core);
  };

  let best: Trial = found[0];
  let bestScore = score(best);
  const consider = (trial: Trial, handicap: number): void => {
    const trialScore = score(trial);
    if (trialScore <= handicap * bestScore) [best, bestScore] = [trial, trialScore];
  };
  for (const trial of found.slice(1)) consider(trial, CLEAR_LEAD);
  model.grid.axes.forEach((axis, k) => {
    const profile = mirrored(axis, best.profiles[k]);
    if (!profile) return;
    const levels = best.levels.with(k, model.groundState(profile, k).level);
    consider(
      { profiles: best.profiles.with(k, profile), levels },
      evolving ? STEPPING_HANDICAP : 1 + SYMMETRY_SAVING / levels.length,
    );
  });
  return { profiles: best.profiles, constant: energy - total(best.levels) };
}

/**
 * The mean of log² of the local eigenvalue of the preconditioned operator, (V − λ + gap)/(V₁ − λ₁ + gap), where a
 * potential below its lowest level counts as that level, since no state can sink lower. This predicts the iterations
 * better than the extremes do, because a Krylov method soon removes a few outlying eigenvalues.
 */
function mismatch({ profiles, levels }: Trial, { nodes, values }: Sample, energy: number, gap: number): number {
  const lowest = total(levels);
  const separable = sumAt(profiles, nodes);
  let sum = 0;
  for (let place = 0; place < values.length; place++) {
    sum += Math.log((Math.max(values[place] - energy, 0) + gap) / (Math.max(separable[place] - lowest, 0) + gap)) ** 2;
  }
  return sum / values.length;
}

/** The even part of a profile, if the axis is mirror-symmetric and the profile is not even yet. */
function mirrored({ size, range, nodes, weights, coefficient }: Axis, profile: Float64Array): Float64Array | undefined {
  // A periodic axis has a node at its left end only, which is its own image.
  const periodic = nodes[0] === range[0] && nodes[size - 1] < range[1];
  const image = (i: number): number => (periodic ? (size - i) % size : size - 1 - i);
  const isEven = (values: Float64Array): boolean =>
    values.every((value, i) => Math.abs(value - values[image(i)]) <= 1e-9 * value);
  const symmetric = isEven(weights) && (!coefficient || isEven(coefficient.values));
  if (!symmetric || profile.every((value, i) => value === profile[image(i)])) return undefined;
  return profile.map((value, i) => (value + profile[image(i)]) / 2);
}
