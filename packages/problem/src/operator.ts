import { add, type Expression, evaluate, type Grid, InputError, type Scope } from "@sem/core";
import { leavesOf } from "@sem/core/internal";
import { type Hamiltonian, hamiltonian } from "@sem/schrodinger";
import { isSeparableFormula } from "@sem/schrodinger/internal";
import * as z from "zod/mini";
import { polarOf } from "./axes/radial.js";
import { FORMULA, optional, REAL, type ValuesOf, type Written } from "./file/schema.js";
import type { Formulas } from "./formulas.js";
import type { Setting } from "./tasks/task.js";
import { buildTerms, type Term, termArrays } from "./terms/term.js";

/** The keys that define H = −Σ κ_k ∂_k² + V. */
export const OPERATOR_KEYS = {
  kinetic: optional(
    z.union([REAL, z.array(REAL)], "a number, or a list with one for each axis"),
    "The factor κ of −∂²/∂x²: one number, or one for each axis. The default is 1.",
  ),
  potential: optional(FORMULA, "The potential V, a formula of the coordinates. The default is 0."),
  separable: optional(
    FORMULA,
    "The part of the potential to diagonalize, a sum of terms in one coordinate each. By default it is chosen.",
  ),
} as const;

type File = ValuesOf<typeof OPERATOR_KEYS>;

/** An operator whose keys have been checked. */
export interface OperatorPlan {
  /** Whether all of it is diagonalized, so that no iteration is needed. */
  readonly separable: boolean;
  /** Whether it has a term that is not pointwise. */
  readonly coupled: boolean;
  /** The real arrays in each of its fields. */
  readonly parts: number;
  /** The full-size arrays that it holds at most. */
  readonly arrays: number;
  /** Builds it on a grid, and diagonalizes its separable part. It is given to the scope. */
  build(grid: Grid, scope: Scope): Promise<Hamiltonian>;
}

/** The terms of H = −Σ κ_k ∂_k² + V, as `hamiltonian` takes them. */
export interface PotentialPlan {
  readonly kinetic: number | readonly number[];
  readonly potential: Expression;
  /** The part to diagonalize, if the file names one. */
  readonly separable?: Expression;
}

/** Reads the operator's keys and adds the particles' terms. With `time` the potential may be complex, and may use the variable `t`. */
export function planPotential(
  file: File,
  { formulas, particles }: Setting,
  { time = false }: { readonly time?: boolean } = {},
): PotentialPlan {
  const real = (key: string, value: Written): Expression =>
    formulas.realExpression(key, value, "this task needs a real one.");
  const kinetic = planKinetic(file.kinetic ?? 1, formulas, particles);
  const written = file.potential ?? 0;
  const potential = time ? formulas.expression("potential", written) : real("potential", written);
  const separable = file.separable === undefined ? undefined : real("separable", file.separable);
  if (!particles) return { kinetic, potential, separable };
  requireCoordinates("potential", potential, formulas);
  requireCoordinates("separable", separable ?? 0, formulas);
  return { kinetic, potential: add(particles.potential, potential), separable };
}

/** Checks the operator's keys. `couplings` are its terms that are not pointwise. */
export function planOperator(file: File, setting: Setting, couplings: readonly Term[] = []): OperatorPlan {
  const { kinetic, potential, separable: part } = planPotential(file, setting);
  const separable =
    isSeparable(potential, setting) && (part === undefined || agree(potential, part, rangesOf(setting)));
  const parts = couplings.some(({ complex }) => complex) ? 2 : 1;
  return {
    separable: separable && couplings.length === 0,
    coupled: couplings.length > 0,
    parts,
    arrays: (separable ? 0 : 1) + termArrays(couplings, parts),
    async build(grid, scope) {
      const coupling = buildTerms(grid, couplings, scope);
      const here = {
        potential: await setting.formulas.on(grid, potential, scope),
        separable: part && (await setting.formulas.on(grid, part, scope)),
      };
      const H = scope.own(await hamiltonian(grid, { kinetic, ...here, coupling }));
      H.separable.prepare();
      return H;
    },
  };
}

/** Whether a potential can be diagonalized whole: a sum of terms in one coordinate each, none of them a polar angle. */
export function isSeparable(potential: Expression, setting: Setting): boolean {
  const angle = polarOf(setting.axes)?.angle;
  const name = [...setting.axes.keys()][angle ?? -1];
  const turns = leavesOf(potential).some((leaf) =>
    leaf.kind === "vector" ? leaf.axis === angle : leaf.kind === "coordinate" && leaf.name === name,
  );
  return !turns && isSeparableFormula(potential, rangesOf(setting));
}

function rangesOf({ axes }: Setting): Record<string, readonly [number, number]> {
  return Object.fromEntries([...axes].map(([name, { range }]) => [name, range]));
}

/** Whether two formulas agree at some points of the box, which is enough for an estimate. */
function agree(a: Expression, b: Expression, ranges: Readonly<Record<string, readonly [number, number]>>): boolean {
  if (leavesOf(a, b).some(({ kind }) => kind !== "coordinate")) return false;
  const points = Object.entries(ranges).map(([name, range], k) => {
    const [low, high] = range.every(Number.isFinite) ? range : [-1, 1];
    return [name, new Float64Array(64).map((_, j) => low + (high - low) * (((j + 1) * Math.log(k + 2)) % 1))];
  });
  const [first, second] = [a, b].map((formula) => evaluate(formula, Object.fromEntries(points)).real);
  return first.every((value, j) => Math.abs(value - second[j]) <= 1e-12 * Math.abs(value));
}

/** A constant that is meant for the traps or the pair potential could bring their coordinates in. */
function requireCoordinates(key: string, expression: Expression, { coordinates }: Formulas): void {
  for (const leaf of leavesOf(expression)) {
    if (leaf.kind !== "coordinate" || coordinates.includes(leaf.name)) continue;
    throw new InputError(
      key,
      `uses ${leaf.name}, which only particles may use; write it in ${coordinates.join(", ")}.`,
    );
  }
}

/** With particles, a list may be that of one particle, and each factor is divided by the mass. */
function planKinetic(
  kinetic: Written | Written[],
  formulas: Formulas,
  particles: Setting["particles"],
): number | number[] {
  const { length } = formulas.coordinates;
  const own = particles?.coordinates[0].length;
  if (Array.isArray(kinetic) && kinetic.length !== length && kinetic.length !== own) {
    const names = formulas.coordinates.join(", ");
    throw new InputError("kinetic", `is a list of ${kinetic.length}; give one number, or one per axis: [${names}].`);
  }
  const factors = Array.isArray(kinetic)
    ? kinetic.map((value, k) => formulas.positive(`kinetic.${k}`, value))
    : formulas.positive("kinetic", kinetic);
  const list = [factors].flat();
  return particles?.kinetic.map((inverseMass, k) => inverseMass * list[k % list.length]) ?? factors;
}
