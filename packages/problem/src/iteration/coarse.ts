import { type Field, type Grid, grid, InputError, scoped } from "@sem/core";
import * as z from "zod/mini";
import { layersOn } from "../axes/coefficient.js";
import { type AXIS_KEYS, planAxes } from "../axes/index.js";
import type { AxisPlan } from "../axes/plan.js";
import type { Context } from "../contract/context.js";
import type { Outcome } from "../contract/task.js";
import type { Setting } from "../domain/setting.js";
import { didYouMean, optional, REAL, section, type ValuesOf, WHOLE } from "../file/schema.js";
import type { Level } from "../result/common.js";

const SIZE_KEYS = {
  degree: optional(WHOLE, "The degree on this grid."),
  cells: optional(WHOLE, "The number of equal cells on this grid."),
  points: optional(WHOLE, "The number of points of a Hermite or Fourier axis on this grid."),
} as const;
const AXIS_CHANGES = section(
  {
    ...SIZE_KEYS,
    edges: optional(z.array(REAL, "the ends of the cells, such as [-8, 0, 8]"), "The ends of the cells on this grid."),
  },
  "changes to the axis, such as { cells: 2 }",
);
const CHANGES = section(
  {
    ...SIZE_KEYS,
    axes: optional(
      z.record(z.string(), AXIS_CHANGES, "changes by axis, such as { x: { cells: 2 } }"),
      "Changes to single axes, by name. They override those to all axes.",
    ),
  },
  "changes to the axes, such as { cells: 2 }",
);

/** The key that asks for a coarse-to-fine start. */
export const COARSE_KEYS = {
  coarse: optional(
    z.array(CHANGES, "a list of changes to the axes, such as [{ cells: 2 }, { cells: 4 }]"),
    "Grids to solve on first, from the coarsest. Each is axes with some changes, and gives the start of the next.",
  ),
} as const;

type File = ValuesOf<typeof COARSE_KEYS> & Partial<ValuesOf<typeof AXIS_KEYS>>;
type Changes = z.output<typeof CHANGES>;

/** A coarse grid that has been checked but not built. */
export interface CoarsePlan {
  /** Where it stands in the file. */
  readonly key: string;
  /** The number of its unknowns. */
  readonly unknowns: number;
  /** Runs `body` on it, with the backend and precision of `fine`. An `InputError` is blamed on this grid. */
  on<T>(fine: Grid, body: (coarse: Grid) => Promise<T>): Promise<T>;
}

/** Checks the key `coarse`. `file` is what a task is given, which holds `axes` too. */
export function planCoarse(file: File, setting: Setting): CoarsePlan[] {
  return (file.coarse ?? []).map((changes, index) => {
    const key = `coarse.${index}`;
    const axes = planChanged(key, changes, file.axes ?? {}, setting);
    return {
      key,
      unknowns: [...axes.values()].reduce((count, { size }) => count * size, 1),
      async on({ backend, precision, single }, body) {
        try {
          const built = Object.fromEntries([...axes].map(([name, axis]) => [name, axis.build()]));
          return await body(grid(backend, built, { precision, device: single?.backend }));
        } catch (error) {
          throw error instanceof InputError ? new InputError(key, `on this grid, ${error.message}`) : error;
        }
      },
    };
  });
}

/**
 * Runs `solve` on each coarse grid, then on that of the context. `start` holds the fields of the grid before,
 * interpolated, and on the first is `context.earlier` or empty.
 * All else of a grid is freed before the next one runs.
 */
export async function coarseToFine<V>(
  plans: readonly CoarsePlan[],
  context: Context,
  solve: (context: Context, start: readonly Field[]) => Promise<Outcome<V>>,
): Promise<Outcome<V>> {
  const levels: Level[] = [];
  let last = context.earlier;
  const visit = (here: Context): Promise<Outcome<V>> =>
    scoped(async (scope) => {
      const { grid: from = here.grid, fields = [] } = last ?? {};
      const start = await here.stopwatch.time("setup", () =>
        fields.map((field) => scope.own(from.interpolate(field, here.grid))),
      );
      for (const field of fields) field.dispose();
      const outcome = await solve(here, start);
      const { iterations, solves } = outcome.convergence;
      levels.push({ shape: [...here.grid.shape], iterations, solves });
      return outcome;
    });
  if (plans.length === 0) return last ? visit(context) : solve(context, []);
  for (const plan of plans) {
    last = await plan.on(context.grid, (coarse) =>
      scoped(async (scope) => {
        const { fields } = await visit({ ...context, grid: coarse, scope, warnings: [] });
        return { grid: coarse, fields: fields.map((field) => context.scope.own(field)) };
      }),
    );
  }
  const { convergence, values, fields } = await visit(context);
  const solves = levels.reduce((sum, level) => sum + level.solves, 0);
  return { convergence: { ...convergence, solves }, values: { ...values, levels }, fields };
}

/** The axes of one coarse grid. */
function planChanged(path: string, changes: Changes, axes: NonNullable<File["axes"]>, fine: Setting): Setting["axes"] {
  const { axes: single = {}, ...shared } = changes;
  const names = Object.keys(axes);
  const owners = ownersOf(path, Object.keys(single), fine);
  for (const key of Object.keys(shared)) {
    if (names.some((name) => key in axes[name])) continue;
    throw new InputError(`${path}.${key}`, `changes nothing, as no axis has it; remove it, or give it under axes.`);
  }
  if (Object.keys(shared).length + owners.size === 0) {
    throw new InputError(path, "changes nothing; give degree, cells or points, such as { cells: 2 }.");
  }
  const plans = [...fine.axes].map(([name, whole]) => {
    const { size, range } = whole;
    const owner = owners.get(name);
    const own = owner === undefined ? {} : single[owner];
    const axis: Record<string, unknown> = { ...axes[name] };
    for (const [key, value] of Object.entries(shared)) if (key in axis) axis[key] = value;
    for (const key of Object.keys(own)) {
      if ((key === "points") === "points" in axis) continue;
      const keys = "points" in axis ? "points" : "degree, cells or edges";
      throw new InputError(`${path}.axes.${owner}.${key}`, `does not suit this kind of axis; give ${keys}.`);
    }
    if (own.edges) Object.assign(axis, { range: undefined, cells: undefined });
    else if (own.cells !== undefined) Object.assign(axis, { range, edges: undefined });
    const keyOf = (key: string): string => `${path}${key.split(".")[0] in own ? `.axes.${owner}` : ""}.${key}`;
    const planWith = (coefficient: unknown): AxisPlan =>
      planOne(name, { ...axis, ...own, coefficient }, fine, (key) => (key in shared || owner ? keyOf(key) : path));
    const layers = axis.coefficient;
    const plan = planWith(
      Array.isArray(layers) ? layersOn(layers, whole.edges?.() ?? [], planWith(undefined).edges?.() ?? []) : layers,
    );
    if (plan.range.some((end, k) => end !== range[k])) {
      throw new InputError(keyOf("edges"), `has other ends than the axis; go from ${range[0]} to ${range[1]}.`);
    }
    if (plan.size > size) {
      throw new InputError(path, `gives ${name} ${plan.size} unknowns, more than its own ${size}; make it coarser.`);
    }
    return [name, plan] as const;
  });
  return new Map(plans);
}

/** For each axis with changes of its own, the name they stand under. With particles, x stands for x1, x2, … */
function ownersOf(path: string, given: readonly string[], { axes, particles }: Setting): Map<string, string> {
  const names = [...axes.keys()];
  const owners = new Map<string, string>();
  for (const key of given) {
    const isCopy = (name: string): boolean => name.startsWith(key) && /^\d+$/.test(name.slice(key.length));
    const meant = names.filter((name) => name === key || (particles && isCopy(name)));
    if (meant.length === 0) {
      const mend = didYouMean(key, names) ?? `use one of ${names.join(", ")}.`;
      throw new InputError(`${path}.axes.${key}`, `is not an axis; ${mend}`);
    }
    for (const name of meant) if (name === key || !owners.has(name)) owners.set(name, key);
  }
  return owners;
}

/** Plans a changed axis. `keyOf` tells where a key of the axis stands among the changes. */
function planOne(name: string, axis: object, { formulas }: Setting, keyOf: (key: string) => string): AxisPlan {
  try {
    const [plan] = planAxes({ axes: { [name]: axis } } as ValuesOf<typeof AXIS_KEYS>, formulas).values();
    return plan;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(keyOf(error.key.slice(`axes.${name}.`.length)), error.detail);
  }
}
