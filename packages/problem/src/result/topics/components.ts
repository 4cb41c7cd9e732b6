import { formatter, table } from "../format.js";
import type { SteppingValues } from "../stepping.js";
import type { Topic } from "../topic.js";

/** What is found of each component of a gas. */
export interface ComponentValues {
  /** With `populations`: the chemical potential of each component. */
  readonly chemicalPotentials?: readonly number[];
  /** With components: ∫ |ψⱼ|² of each. */
  readonly populations?: readonly number[];
}

/** The table of the components. */
export const COMPONENTS: Topic<ComponentValues> = {
  lines({ populations = [], chemicalPotentials, residual = 0, precision }) {
    if (populations.length === 0) return [];
    const columns = chemicalPotentials ? [populations, chemicalPotentials] : [populations];
    const rows = populations.map((_, j) => [
      `${j}`,
      ...columns.map((own) => formatter(own, precision)(own[j], residual)),
    ]);
    return table([["component", "population", "chemical potential"].slice(0, columns.length + 1), ...rows]);
  },
};

/** The last columns of a sweep: the norm and the populations, which share a plot. */
export const NORMS: Topic<ComponentValues & Partial<SteppingValues>> = {
  cells: ({ norm, populations = [] }) => [
    { group: "norm", name: "norm", value: norm },
    ...populations.map((value, k) => ({ group: "norm", name: `populations.${k}`, value })),
  ],
};
