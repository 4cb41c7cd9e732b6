import { type Axis, InputError } from "@sem/core";
import { type PolarPlane, polarPlane } from "@sem/core/internal";
import type { RadialOptions } from "@sem/qk";
import * as z from "zod/mini";
import { optional, section, WHOLE } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import type { AxisPlan } from "./plan.js";

const WANTED = "true, { winding: 1 } or { angle: theta }";
const OPTIONS = section(
  {
    winding: optional(WHOLE, "The m for which fields are u(r)·exp(imθ). The default is 0."),
    angle: optional(z.string("the name of an axis"), "The axis that is θ, in radians. It is listed next to this one."),
  },
  WANTED,
);

type WrittenRadial = boolean | z.output<typeof OPTIONS>;

/** What makes an axis a radius. */
export const RADIAL: z.ZodMiniType<WrittenRadial> = z.union([z.boolean(), OPTIONS], WANTED);

/** Reads the key `radial`: the option that `qk` checks, and what the axis will then say of itself. */
export function planRadial(
  key: string,
  written: WrittenRadial | undefined,
  formulas: Formulas,
): { option?: RadialOptions; radial?: Axis["radial"] } {
  if (!written) return {};
  const { winding: given, angle } = written === true ? ({} as z.output<typeof OPTIONS>) : written;
  const winding = given === undefined ? undefined : formulas.whole(`${key}.winding`, given);
  const measure = angle === undefined ? 2 * Math.PI : 1;
  return { option: { winding, angle }, radial: { measure, winding: winding ?? 0, angle } };
}

/** The places of the radius and its angle among the axes, if there is a radius. It refuses those that do not fit. */
export function polarOf(axes: ReadonlyMap<string, AxisPlan>): PolarPlane | undefined {
  const [names, plans] = [[...axes.keys()], [...axes.values()]];
  const plane = polarPlane({ names, axes: plans });
  const angle = plane?.angle ?? -1;
  if (plans[angle]?.ends?.some(({ kind }) => kind === "robin")) {
    throw new InputError(
      `axes.${names[angle]}.boundary`,
      "is a Robin end on an angle, where ∂u/∂n has a factor 1/r that is not separable; use dirichlet or neumann.",
    );
  }
  return plane;
}
