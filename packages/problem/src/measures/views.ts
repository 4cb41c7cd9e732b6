import { type Field, type Grid, InputError, requireInteger } from "@sem/core";
import { density, slice, type View, type ViewOptions } from "@sem/schrodinger";
import { checkView } from "@sem/schrodinger/internal";
import * as z from "zod/mini";
import type { TaskPlan } from "../contract/task.js";
import type { Setting } from "../domain/setting.js";
import { optional, REAL, section, type ValuesOf, WHOLE, type Written } from "../file/schema.js";

const COORDINATES = z.union([z.string(), z.array(z.string())], "one to three coordinates, such as [x, y]");
const VIEW = section(
  {
    slice: optional(COORDINATES, "The coordinates along which to show the values of the field."),
    density: optional(COORDINATES, "The coordinates whose probability density to show, in place of slice."),
    at: optional(
      z.record(z.string(), REAL, "positions by coordinate, such as { z: 0.5 }"),
      "Where other coordinates are held. A slice holds the rest at the middle; a density integrates over them.",
    ),
    points: optional(
      z.union([WHOLE, z.array(WHOLE)], "a whole number, or a list with one for each coordinate"),
      "The number of points along each coordinate. The default is 300, or 64 for three coordinates.",
    ),
    range: optional(
      z.record(
        z.string(),
        z.tuple([REAL, REAL], "two ends, such as [-2, 2]"),
        "ends by coordinate, such as { x: [-2, 2] }",
      ),
      "The part of each axis to show. The default is all, or on an infinite axis the part where the field is.",
    ),
    state: optional(WHOLE, "Which of several states to show, counted from 0, which is the default."),
  },
  "a view, such as { density: [x, y] }",
);

/** The key that asks for slices and densities. */
export const VIEW_KEYS = {
  views: optional(
    z.record(z.string(), VIEW, "views under their names, such as { cloud: { density: [x, y] } }"),
    "Slices and densities of the result on a fine grid, by name.",
  ),
} as const;

interface ViewPlan extends ViewOptions {
  readonly kind: "slice" | "density";
  readonly state: number;
}

/** Checks the views, and returns a task that adds them to the values of `task`. */
export function withViews<V>(
  task: TaskPlan<V>,
  file: ValuesOf<typeof VIEW_KEYS> & { readonly states?: Written },
  setting: Setting,
): TaskPlan<V> {
  if (!file.views) return task;
  const states = setting.formulas.whole("states", file.states ?? 1);
  const views = new Map(
    Object.entries(file.views).map(([name, view]) => [name, planView(`views.${name}`, view, states, setting)]),
  );
  return {
    ...task,
    // Views come after the work arrays are freed. They need less than an array beside the states and the potential.
    arrays: task.arrays + (task.arrays < 2 * states + 3 ? 1 : 0),
    async run(context) {
      const outcome = await task.run(context);
      const found = await context.stopwatch.time("check", () =>
        readViews(views, outcome.grid ?? context.grid, outcome.fields, context.control.signal),
      );
      const values = { ...outcome.values, views: found };
      return { ...outcome, values };
    },
  };
}

function planView(path: string, view: z.output<typeof VIEW>, states: number, { axes, formulas }: Setting): ViewPlan {
  const shown = view.slice ?? view.density;
  if (shown === undefined || (view.slice !== undefined && view.density !== undefined)) {
    throw new InputError(path, "needs either slice or density; give one of them, such as density: [x, y].");
  }
  const kind = view.slice === undefined ? "density" : "slice";
  const real = (key: string, value: Written): number => formulas.real(`${path}.${key}`, value);
  const whole = (value: Written): number => formulas.whole(`${path}.points`, value);
  const { at = {}, range = {}, points } = view;
  const options: ViewOptions = {
    axes: [shown].flat(),
    at: Object.fromEntries(Object.entries(at).map(([name, value]) => [name, real(`at.${name}`, value)])),
    range: Object.fromEntries(
      Object.entries(range).map(([name, [low, high]]) => [
        name,
        [real(`range.${name}.0`, low), real(`range.${name}.1`, high)],
      ]),
    ),
    ...(points !== undefined && { points: Array.isArray(points) ? points.map(whole) : whole(points) }),
  };
  try {
    checkView(Object.fromEntries([...axes].map(([name, axis]) => [name, axis.range])), options);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${path}.${error.key === "axes" ? kind : error.key}`, error.detail);
  }
  const state = formulas.whole(`${path}.state`, view.state ?? 0);
  requireInteger(`${path}.state`, state, 0, states - 1);
  return { ...options, kind, state };
}

/** The views as plain data, which JSON can hold. */
async function readViews(
  views: ReadonlyMap<string, ViewPlan>,
  grid: Grid,
  fields: readonly Field[],
  signal?: AbortSignal,
): Promise<Record<string, View<readonly number[]>>> {
  const found: [string, View<readonly number[]>][] = [];
  for (const [name, { kind, state, ...view }] of views) {
    signal?.throwIfAborted();
    const { coordinates, values, imaginary, ...rest } = await { slice, density }[kind](grid, fields[state], view);
    const lists = { coordinates: coordinates.map((points) => [...points]), values: [...values] };
    found.push([name, { ...rest, ...lists, ...(imaginary && { imaginary: [...imaginary] }) }]);
  }
  return Object.fromEntries(found);
}
