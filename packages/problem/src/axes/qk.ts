import { InputError } from "@sem/core";
import { type QkOptions, qk, qkSize } from "@sem/qk";
import * as z from "zod/mini";
import { optional, REAL, type ValuesOf, WHOLE, type Written, word } from "../file/schema.js";
import type { Formulas } from "../formulas.js";
import { type AxisPlan, type Basis, under } from "./plan.js";

const END = word(["dirichlet", "neumann", "periodic"]);

const KEYS = {
  range: optional(z.tuple([REAL, REAL], "the two ends, such as [-8, 8]"), "The two ends of the axis."),
  degree: optional(WHOLE, "The degree of the polynomials in each cell. With accuracy it may be left out, with cells."),
  cells: optional(WHOLE, "The number of equal cells."),
  edges: optional(
    z.array(REAL, "the ends of the cells, such as [-8, -1, 1, 8]"),
    "The ends of unequal cells, ascending, in place of range and cells.",
  ),
  boundary: optional(
    z.union([END, z.tuple([END, END])], "dirichlet, neumann, periodic, or a pair [left, right]"),
    "The condition at both ends, or at each. The default is dirichlet.",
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
  // qkSize refuses the mixtures of range, cells and edges that its type rules out.
  const options = { range, edges, degree, cells, boundary: axis.boundary } as QkOptions;
  const size = under(path, () => qkSize(options));
  const ends = (edges ?? range) as number[];
  return { size, banded: true, range: [ends[0], ends[ends.length - 1]], build: () => under(path, () => qk(options)) };
}
