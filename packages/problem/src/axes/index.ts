import { InputError } from "@sem/core";
import * as z from "zod/mini";
import { optional, required, section, type ValuesOf } from "../file/schema.js";
import type { Formulas } from "../formulas/formulas.js";
import { componentsBasis } from "./components.js";
import { fourierBasis } from "./fourier.js";
import { hermiteBasis } from "./hermite.js";
import type { AxisPlan, Basis } from "./plan.js";
import { qkBasis } from "./qk.js";

/** The kinds of axis, by the value of `basis`. Each has its keys and its plan in a file of its own. */
const BASES = { qk: qkBasis, hermite: hermiteBasis, fourier: fourierBasis, components: componentsBasis } as const;

type BasisName = keyof typeof BASES;
/** An axis as the file gives it. */
type WrittenAxis = { [B in BasisName]: { basis?: B } & ValuesOf<(typeof BASES)[B]["keys"]> }[BasisName];

const NAMES = Object.keys(BASES) as BasisName[];
const DEFAULT_BASIS: BasisName = "qk";
const EXAMPLE = "{ range: [-8, 8], degree: 10, cells: 8 }";
const WANTED = `an axis, such as ${EXAMPLE}`;

function schemaOf(name: BasisName): z.core.$ZodTypeDiscriminable {
  const { keys } = BASES[name];
  const own = Object.keys(keys);
  const description = `The kind of axis: ${NAMES.join(", ")}. The default is ${DEFAULT_BASIS}.`;
  const basis = (name === DEFAULT_BASIS ? optional : required)(z.literal(name), description);
  return section({ basis, ...keys }, WANTED, (key) => {
    const owners = NAMES.filter((other) => Object.hasOwn(BASES[other].keys, key)).join(" or ");
    if (!owners) return undefined;
    const kind = name === DEFAULT_BASIS ? `${name} (the default)` : name;
    return `belongs to the basis ${owners}, not to ${kind}, which takes ${own.join(", ")}; remove it, or give basis: ${owners}.`;
  });
}

const AXIS = z.discriminatedUnion("basis", [schemaOf(NAMES[0]), ...NAMES.slice(1).map(schemaOf)], {
  error: ({ code }) => (code === "invalid_union" ? `one of ${NAMES.join(", ")}` : WANTED),
}) as z.ZodMiniType<WrittenAxis>;

/** The key that gives the grid. */
export const AXIS_KEYS = {
  axes: required(
    z.record(z.string(), AXIS, `each axis under its name, such as x: ${EXAMPLE}`),
    "The axes, in order. Each name is a coordinate in the formulas.",
  ),
} as const;

/** Checks the axes and finds their sizes, without building any. */
export function planAxes({ axes }: ValuesOf<typeof AXIS_KEYS>, formulas: Formulas): Map<string, AxisPlan> {
  const entries = Object.entries(axes);
  if (entries.length === 0) throw new InputError("axes", `is empty; give at least one axis, such as x: ${EXAMPLE}.`);
  return new Map(
    entries.map(([name, axis]) => {
      const basis: Basis = BASES[axis.basis ?? DEFAULT_BASIS];
      return [name, basis.plan(`axes.${name}`, axis, formulas)];
    }),
  );
}
