import { InputError } from "@sem/core";
import * as z from "zod/mini";
import { required, type ValuesOf } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import type { AxisPlan } from "./plan.js";
import { planQk, QK_AXIS } from "./qk.js";

const EXAMPLE = "x: { range: [-8, 8], degree: 10, cells: 8 }";

/** The key that gives the grid. Each kind of axis has its schema and its plan in a file of its own. */
export const AXIS_KEYS = {
  axes: required(
    z.record(z.string(), QK_AXIS, `each axis under its name, such as ${EXAMPLE}`),
    "The axes, in order. Each name is a coordinate in the formulas.",
  ),
} as const;

/** Checks the axes and finds their sizes, without building any. */
export function planAxes({ axes }: ValuesOf<typeof AXIS_KEYS>, formulas: Formulas): Map<string, AxisPlan> {
  const entries = Object.entries(axes);
  if (entries.length === 0) throw new InputError("axes", `is empty; give at least one axis, such as ${EXAMPLE}.`);
  return new Map(entries.map(([name, axis]) => [name, planQk(`axes.${name}`, axis, formulas)]));
}
