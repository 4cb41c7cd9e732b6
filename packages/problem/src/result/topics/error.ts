import { table } from "../format.js";
import type { Topic } from "../topic.js";

/** The distance of a solution from `exact`. Where `exact` is zero at every node, `l2` and `nodal` are absolute. */
export interface SolutionError {
  /** Relative, in the quadrature norm. */
  readonly l2: number;
  /** Relative, in the ℓ² norm over the nodes. */
  readonly nodal: number;
  /** The largest absolute difference at a node. */
  readonly max: number;
}

/** What a task with the key `exact` adds to its result. */
export interface ErrorValues {
  /** With `exact`: the distance from it. */
  readonly error?: SolutionError;
}

/** The distance from the exact solution. */
export const ERROR: Topic<ErrorValues> = {
  errorLines({ error }) {
    if (!error) return [];
    return table([
      ["error.l2", error.l2.toExponential(2), "relative, in the quadrature norm"],
      ["error.nodal", error.nodal.toExponential(2), "relative, over the nodes"],
      ["error.max", error.max.toExponential(2), "largest absolute"],
    ]);
  },
  cells: ({ error }) =>
    (["l2", "max"] as const).map((norm) => ({
      group: "error",
      name: `error.${norm}`,
      value: error?.[norm],
      kind: "error",
    })),
  facts: ({ error }) => (error ? [["Error", error.l2.toExponential(1)]] : []),
};
