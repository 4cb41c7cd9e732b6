import { InputError } from "@sem/core";
import { type QkOptions, qk, qkSize } from "@sem/qk";
import * as z from "zod/mini";
import { optional, REAL, type ValuesOf, WHOLE, type Written } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import { COEFFICIENT, planCoefficient, withCoefficient } from "./coefficient.js";
import { BOUNDARY, planEnds } from "./ends.js";
import { type AxisPlan, type Basis, under } from "./plan.js";
import { planRadial, RADIAL } from "./radial.js";

const KEYS = {
  range: optional(z.tuple([REAL, REAL], "the two ends, such as [-8, 8]"), "The two ends of the axis."),
  degree: optional(WHOLE, "The degree of the polynomials in each cell. With accuracy it may be left out, with cells."),
  cells: optional(WHOLE, "The number of equal cells."),
  edges: optional(
    z.array(REAL, "the ends of the cells, such as [-8, -1, 1, 8]"),
    "The ends of unequal cells, ascending, in place of range and cells.",
  ),
  boundary: optional(BOUNDARY, "The condition at both ends, or at each. The default is dirichlet."),
  coefficient: optional(
    COEFFICIENT,
    "The positive a in −κ ∂(a ∂u) on this axis: a formula of its coordinate, or one number per cell. The default is 1.",
  ),
  radial: optional(
    RADIAL,
    "Makes it the radius of polar or cylindrical coordinates: true, { winding: m } or { angle: name }.",
  ),
} as const;

/** Spectral elements on an interval. */
export const qkBasis: Basis<typeof KEYS> = { keys: KEYS, plan: planQk };

function planQk(path: string, axis: ValuesOf<typeof KEYS>, formulas: Formulas): AxisPlan {
  const reals = (key: string, values?: readonly Written[]): number[] | undefined =>
    values?.map((value, k) => formulas.real(`${path}.${key}.${k}`, value));
  const range = reals("range", axis.range);
  const edges = reals("edges", axis.edges);
  if (axis.degree === undefined) {
    throw new InputError(
      `${path}.degree`,
      "is missing; give a whole number, or leave out cells too and give accuracy.",
    );
  }
  const degree = formulas.whole(`${path}.degree`, axis.degree);
  const cells = axis.cells === undefined ? undefined : formulas.whole(`${path}.cells`, axis.cells);
  const span = edges ?? range ?? [];
  const { option, radial } = planRadial(`${path}.radial`, axis.radial, formulas);
  const { boundary, ends } = planEnds(`${path}.boundary`, axis.boundary, formulas, radial && span[0] === 0);
  // qkSize refuses the mixtures of range, cells and edges that its type rules out.
  const options = { range, edges, degree, cells, boundary, radial: option } as QkOptions;
  const size = under(path, () => qkSize(options));
  const name = path.slice(path.indexOf(".") + 1);
  const coefficient = planCoefficient(name, axis.coefficient, options, formulas);
  const [left, right] = [span[0], span[span.length - 1]];
  const count = cells ?? span.length - 1;
  return {
    ...{ size, banded: true, range: [left, right], ends, radial, coefficient },
    periodic: [axis.boundary].flat().includes("periodic"),
    edges: () => edges ?? Array.from({ length: count + 1 }, (_, k) => (left * (count - k) + right * k) / count),
    build: () => under(path, () => qk(withCoefficient(options, name, coefficient))),
  };
}
