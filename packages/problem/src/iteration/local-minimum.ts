/** Trials that end closer than this share of their energy found the same minimum. */
const SAME_MINIMUM = 1e-5;

/** A rotating gas always has other minima. Any other is warned of only if its starts ended apart. */
export function localMinimumWarning(trials: readonly number[] = [], rotates: boolean): string[] {
  const least = Math.min(...trials);
  const best = trials.filter((energy) => energy - least <= SAME_MINIMUM * Math.abs(least)).length;
  if (!rotates && best === trials.length) return [];
  const evidence = trials.length > 1 ? `${best} of ${trials.length} starts reached it` : "one start was tried";
  return [`This minimum may be only local: ${evidence}. Raise starts, or change seed, to look for a lower one.`];
}
