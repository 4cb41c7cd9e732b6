import { type Expression, InputError } from "@sem/core";
import type { AXIS_KEYS } from "../axes/index.js";
import type { Traits } from "../contract/traits.js";
import type { Setting } from "../domain/setting.js";
import { optional, REAL, type ValuesOf, type Written } from "../file/schema.js";

/** The key that leaves the grid to the product. */
export const ACCURACY_KEYS = {
  accuracy: optional(
    REAL,
    "The relative error to reach in the energies, or in the solution of solve. Axes without degree and cells are refined until it is met. Not for steps in time.",
  ),
} as const;

type File = ValuesOf<typeof ACCURACY_KEYS & typeof AXIS_KEYS> & {
  readonly coarse?: unknown;
  readonly source?: Written;
  readonly states?: Written;
  readonly exchange?: { readonly particles?: unknown };
};

/** Axes whose cells and degree are to be chosen, and must stay alike. */
export interface OpenAxes {
  /** Their names in the file. */
  readonly names: readonly string[];
  /** Their places in the grid, where each particle has a copy. */
  readonly places: readonly number[];
  /** The edges that the file gives, or the ends of its range. */
  readonly edges: readonly number[];
  /** Whether the file names their boundary, which says that it is physical. */
  readonly walled: boolean;
}

/** The key `accuracy`, checked. */
export interface AccuracyPlan {
  readonly target: number;
  readonly open: readonly OpenAxes[];
  /** How many states are wanted. */
  readonly states: number;
  /** The right-hand side of `solve`. */
  readonly source?: Expression;
}

function isOpen(axis: File["axes"][string]): boolean {
  const { basis = "qk", degree, cells } = axis as Readonly<Record<string, unknown>>;
  return basis === "qk" && degree === undefined && cells === undefined;
}

/** The error for a task that cannot take the key. */
export function noAccuracy(task: string, { stepsInTime }: Traits): InputError {
  return new InputError(
    "accuracy",
    stepsInTime
      ? "cannot choose the grid of an evolution; give degree and cells, and heed the warnings. In evolve, time.tolerance chooses the steps."
      : `cannot choose the grid of the task ${task}; give degree and cells, and heed the warnings.`,
  );
}

/** Gives the open axes a size, so that the rest of the file can be checked. */
export function withPlaceholderSizes<F extends File>(file: F): F {
  if (file.accuracy === undefined) return file;
  if (file.coarse) throw new InputError("coarse", "has no use with accuracy, which chooses its own grids; remove it.");
  const axes = Object.entries(file.axes).map(([name, axis]) => {
    if (isOpen(axis) && "coefficient" in axis && Array.isArray(axis.coefficient) && !axis.edges) {
      throw new InputError(
        `axes.${name}.coefficient`,
        "is a list, but accuracy chooses the cells; give edges in place of range, with one layer between each two.",
      );
    }
    const size = "edges" in axis && axis.edges ? { degree: 128 } : { degree: 16, cells: 64 };
    return [name, isOpen(axis) ? { ...axis, ...size } : axis];
  });
  return { ...file, axes: Object.fromEntries(axes) };
}

/** Checks the key. `file` is as it was written, with the axes of one particle. */
export function planAccuracy(file: File, { formulas, axes }: Setting): AccuracyPlan | undefined {
  if (file.accuracy === undefined) return undefined;
  const target = formulas.positive("accuracy", file.accuracy);
  if (target >= 1) throw new InputError("accuracy", `is ${target}; give a relative error below 1, such as 1e-8.`);
  const written = Object.keys(file.axes);
  const coordinates = [...axes.keys()];
  const nameAt = (place: number): string => written[place % written.length];
  const open = alike(written, file.exchange?.particles)
    .filter((names) => names.some((name) => isOpen(file.axes[name])))
    .map((names): OpenAxes => {
      const fixed = names.find((name) => !isOpen(file.axes[name]));
      if (fixed)
        throw new InputError(`axes.${fixed}`, "is exchanged with an axis that accuracy chooses; make them alike.");
      const places = [...coordinates.keys()].filter((place) => names.includes(nameAt(place)));
      const { edges, boundary } = file.axes[names[0]] as { edges?: Written[]; boundary?: unknown };
      const ends = edges?.map((edge) => formulas.real("edges", edge)) ?? [...axes.values()][places[0]].range;
      return { names, places, edges: ends, walled: boundary !== undefined };
    });
  if (open.length === 0) {
    throw new InputError("accuracy", "has no axis to choose; leave degree and cells out, as in x: { range: [-8, 8] }.");
  }
  const states = formulas.whole("states", file.states ?? 1);
  if (file.source === undefined) return { target, open, states };
  try {
    return { target, open, states, source: formulas.expression("source", file.source) };
  } catch {
    // The task has accepted it, and it is no formula.
    throw new InputError("accuracy", "cannot be met with a random source, which differs on each grid; remove it.");
  }
}

/** The axes in groups: those that `exchange` swaps, and each of the others alone. */
function alike(names: readonly string[], particles: unknown): string[][] {
  const lists = Array.isArray(particles) ? particles.map((own) => [own].flat() as string[]) : [];
  const swapped = (lists[0] ?? [])
    .map((_, k) => lists.map((own) => own[k]))
    .filter((group) => names.includes(group[0]));
  return [...swapped, ...names.filter((name) => !swapped.flat().includes(name)).map((name) => [name])];
}
