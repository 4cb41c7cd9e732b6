import { type Candidate, candidates, type Model, type Sample, sampleOf } from "./candidates.js";
import { type Profiles, placeOfLeast, raised, sumAt } from "./nodes.js";

const BOX_NODES = 2048;

export function chooseSeparablePart(model: Model, energyScale: number): Profiles {
  const box = sampleOf(model, BOX_NODES);
  const found = candidates(model, box);
  const best = found[placeOfLeast(found.map(({ energy }) => energy))];
  const gap = Math.max(best.kineticEnergy, energyScale);
  const samples = [box, ...found.map(({ sample }) => sample)];
  const scores = found.map((each) => condition(each, samples, best.energy, gap));
  const winner = found[placeOfLeast(scores)];
  return raised(winner.profiles, best.energy - winner.lowest);
}

export function condition(
  { profiles, lowest }: Candidate,
  samples: readonly Sample[],
  energy: number,
  gap: number,
): number {
  let [low, high] = [1, 1];
  for (const { nodes, values } of samples) {
    const separable = sumAt(profiles, nodes);
    for (let place = 0; place < values.length; place++) {
      const ratio = (Math.max(values[place] - energy, 0) + gap) / (Math.max(separable[place] - lowest, 0) + gap);
      low = Math.min(low, ratio);
      high = Math.max(high, ratio);
    }
  }
  return high / low;
}
