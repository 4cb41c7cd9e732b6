import type { Field } from "@sem/core";
import type { SplitOperator } from "@sem/direct";
import { type AxisTrust, trust } from "@sem/schrodinger";

/** Above these, an estimate earns a warning. Both stand for about five or six right digits in an energy. */
const LIMITS = { resolution: 5e-4, wall: 1e-6 } as const;

/** When an end of the box is suspect: never, if the potential rises towards it, or if the state was clear of it before. */
export type Walls = "meant" | "if confined" | { readonly before: readonly AxisTrust[] };

/** The worst of each estimate over some states. */
export async function worstTrust(H: SplitOperator, states: readonly Field[]): Promise<AxisTrust[]> {
  let worst: AxisTrust[] = [];
  for (const state of states) {
    worst = (await trust(H, state)).map((found, k) => {
      const other = worst[k] ?? found;
      const [low, high] = [0, 1].map((end) => (found.walls[end] >= other.walls[end] ? found : other));
      const resolution = Math.max(found.resolution, other.resolution);
      return {
        ...found,
        resolution,
        walls: [low.walls[0], high.walls[1]],
        confined: [low.confined[0], high.confined[1]],
      };
    });
  }
  return worst;
}

/** Warnings of a box that is too small and of a grid that is too coarse. Each names its axes and the mend. */
export function trustWarnings({ grid }: SplitOperator, found: readonly AxisTrust[], walls: Walls): string[] {
  const pressure = ({ walls: energies, confined }: AxisTrust, k: number): number => {
    const { nodes, range } = grid.axes[k];
    // A wave is meant to pass through a periodic end, or to meet a Neumann end.
    const isClear = (end: number): boolean =>
      typeof walls === "object" && nodes[0] > range[0] && walls.before[k]?.walls[end] < LIMITS.wall;
    return Math.max(...[0, 1].map((end) => (walls !== "meant" && (confined[end] || isClear(end)) ? energies[end] : 0)));
  };
  const warning = (
    values: readonly number[],
    limit: number,
    text: (axes: string, worst: string) => string,
  ): string[] => {
    const names = found.filter((_, k) => values[k] > limit).map(({ axis }) => axis);
    return names.length > 0
      ? [text(names.join(", "), Math.max(...values.filter((v) => v > limit)).toExponential(0))]
      : [];
  };
  const coarse = (infinite: boolean): number[] =>
    found.map(({ resolution }, k) => ((grid.axes[k].range[1] === Infinity) === infinite ? resolution : 0));
  return [
    ...warning(
      found.map(pressure),
      LIMITS.wall,
      (axes, worst) =>
        `The box may be too small along ${axes}: the state reaches its boundary, which changes the energy by about ${worst} of itself. Widen the range, unless that wall is meant.`,
    ),
    ...warning(
      coarse(false),
      LIMITS.resolution,
      (axes, worst) =>
        `The grid is too coarse along ${axes}: the state is resolved only to about ${worst}. Add cells or points, or raise the degree.`,
    ),
    ...warning(
      coarse(true),
      LIMITS.resolution,
      (axes, worst) =>
        `The Hermite functions along ${axes} resolve the state only to about ${worst}. Add points, or change the scale to fit its width.`,
    ),
  ];
}
