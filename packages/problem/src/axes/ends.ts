import { InputError } from "@sem/core";
import type { Boundary, EndCondition } from "@sem/qk";
import * as z from "zod/mini";
import { FORMULA, optional, REAL, required, section, word } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import type { AxisPlan, EndPlan } from "./plan.js";

const WITH_DATA = "{ dirichlet: g }, { neumann: g } or { robin: { coefficient: a, value: g } }";

const ROBIN = section(
  {
    coefficient: required(REAL, "The factor a, which is 0 or more."),
    value: optional(FORMULA, "The value g. The default is 0."),
  },
  "{ coefficient: a, value: g }, for ∂u/∂n + a·u = g",
);
const WORD = word(["dirichlet", "neumann", "periodic"]);
const DATA = section(
  {
    dirichlet: optional(FORMULA, "The value of u at this end."),
    neumann: optional(FORMULA, "The outward derivative ∂u/∂n at this end."),
    robin: optional(ROBIN, "The condition ∂u/∂n + a·u = g at this end."),
  },
  WITH_DATA,
);
const END = z.union([WORD, DATA], `dirichlet, neumann, ${WITH_DATA}`);

type WrittenEnd = z.output<typeof END>;
type WrittenBoundary = WrittenEnd | [WrittenEnd, WrittenEnd];

/** The conditions at the ends of an axis. */
export const BOUNDARY: z.ZodMiniType<WrittenBoundary> = z.union(
  [WORD, DATA, z.tuple([END, END])],
  "dirichlet, neumann, periodic, an end with data such as { dirichlet: 1 }, or a pair [left, right]",
);

/** Reads the ends at `key`: the conditions with the value 0, as `qk` takes them, and the values apart. */
export function planEnds(
  key: string,
  written: WrittenBoundary = "dirichlet",
  formulas: Formulas,
  startsOnAxis: boolean = false,
): { boundary: Boundary; ends?: AxisPlan["ends"] } {
  if (written === "periodic") return { boundary: written };
  const [left, right] = [0, 1].map((side) =>
    Array.isArray(written) ? planEnd(`${key}.${side}`, written[side], formulas) : planEnd(key, written, formulas),
  );
  // The radius 0 is no boundary. Its flux is 0, as at a Neumann end.
  if (startsOnAxis && !Array.isArray(written)) {
    return { boundary: right.condition, ends: [{ kind: "neumann", key, value: 0 }, right.end] };
  }
  return { boundary: [left.condition, right.condition], ends: [left.end, right.end] };
}

function planEnd(key: string, written: WrittenEnd, formulas: Formulas): { condition: EndCondition; end: EndPlan } {
  if (written === "periodic") {
    throw new InputError(key.replace(/\.\d$/, ""), 'has "periodic" in a pair; it joins both ends, so give it alone.');
  }
  if (typeof written === "string") return { condition: written, end: { kind: written, key, value: 0 } };
  const kinds = (["dirichlet", "neumann", "robin"] as const).filter((kind) => written[kind] !== undefined);
  if (kinds.length !== 1) {
    const found = kinds.length === 0 ? "is empty" : `has both ${kinds[0]} and ${kinds[1]}`;
    throw new InputError(key, `${found}; give one of ${WITH_DATA}, or a pair [left, right] of them.`);
  }
  const [kind] = kinds;
  if (kind !== "robin") return { condition: kind, end: { kind, key: `${key}.${kind}`, value: written[kind] ?? 0 } };
  const { coefficient, value = 0 } = written.robin as z.output<typeof ROBIN>;
  const robin = formulas.real(`${key}.robin.coefficient`, coefficient);
  if (robin < 0) {
    throw new InputError(`${key}.robin.coefficient`, `is ${robin}; use 0 or more. In ∂u/∂n + a·u, n points outward.`);
  }
  return { condition: { robin }, end: { kind, key: `${key}.robin.value`, value } };
}

/** The first end whose value is not 0, if there is one. */
export function nonzeroEnd(axes: ReadonlyMap<string, AxisPlan>, formulas: Formulas): EndPlan | undefined {
  return [...axes.values()]
    .flatMap(({ ends }) => ends ?? [])
    .find(({ key, value }) => formulas.expression(key, value) !== 0);
}
