import {
  abs2,
  add,
  along,
  call,
  derivative,
  type Expression,
  type Grid,
  InputError,
  isComplex,
  leavesOf,
  mul,
  sub,
  substitute,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";

/**
 * f, a real expression of the coordinates and `variable("u")`. For a system, the grid has an axis of components, and this
 * has one expression for each, under the name of the variable that stands for that component.
 */
export type Nonlinearity = Expression | Readonly<Record<string, Expression>>;

/** f at some values, with the least and the greatest real part that an eigenvalue of its Jacobian may have. */
export interface Local {
  readonly value: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

/** A nonlinearity that has been checked. */
export interface Reaction {
  /** The number of components. */
  readonly count: number;
  /** For a system: the index of their axis. */
  readonly axis: number;
  /** `turned[r]` holds, at component c, the value of component c + r, counted in a cycle. */
  at(turned: readonly Expression[]): Local;
}

/** The real full-size arrays that the iteration needs beside the solution and the source. */
export function quasiNewtonArrays(nonlinearity: Nonlinearity): number {
  return 2 * Object.keys(named(nonlinearity)).length;
}

/** Checks f, and differentiates it. */
export function readReaction(grid: Grid, nonlinearity: Nonlinearity): Reaction {
  const equations = Object.entries(named(nonlinearity));
  const names = equations.map(([name]) => name);
  const count = names.length;
  const axis = grid.axes.findIndex(({ discrete, size }) => discrete && size === count);
  if (count !== 1 && (axis < 0 || grid.axes.filter(({ discrete }) => discrete).length > 1)) {
    throw new InputError("nonlinearity", `has ${count} equations; give the grid one axis of that many components.`);
  }
  for (const [, formula] of equations) {
    if (isComplex(formula)) throw new InputError("nonlinearity", "is complex; give a real formula.");
    for (const leaf of leavesOf(formula)) {
      if (leaf.kind !== "variable" || names.includes(leaf.name)) continue;
      throw new InputError("nonlinearity", `uses ${leaf.name}, which has no value; use ${names.join(", ")}.`);
    }
  }
  const jacobian = equations.map(([, formula]) => names.map((name) => derivative(formula, name)));
  const masks = names.map((_, c) => along(axis, new Float64Array(count).fill(1, c, c + 1)));
  const byComponent = (own: (c: number) => Expression): Expression =>
    masks.slice(1).reduce((rest, mask, k) => call("select", mask, own(k + 1), rest), own(0));
  return {
    count,
    axis,
    at(turned) {
      const values = names.map((_, j) => byComponent((c) => turned[(j - c + count) % count]));
      const here = (formula: Expression): Expression =>
        substitute(formula, (leaf) => (leaf.kind === "variable" ? values[names.indexOf(leaf.name)] : leaf));
      // An infinite slope, as that of √u at 0, says nothing about the shift.
      const slopes = jacobian.map((row) =>
        row.map(here).map((slope) => call("select", call("finite", slope), slope, 0)),
      );
      return { value: byComponent((c) => here(equations[c][1])), ...eigenvalueRange(slopes) };
    },
  };
}

function named(nonlinearity: Nonlinearity): Readonly<Record<string, Expression>> {
  if (typeof nonlinearity !== "number" && (typeof nonlinearity !== "object" || !nonlinearity)) {
    throw new InputError("nonlinearity", 'is not an expression; build one with variable("u"), or with parseFormula.');
  }
  // A component may be called `kind` too.
  const single = isExpression(nonlinearity as Expression) && typeof Object(nonlinearity).kind !== "object";
  return single ? { u: nonlinearity as Expression } : (nonlinearity as Record<string, Expression>);
}

/** Exact for one or two components, and otherwise by Gershgorin's discs. */
function eigenvalueRange(slopes: readonly (readonly Expression[])[]): Omit<Local, "value"> {
  if (slopes.length === 1) return { low: slopes[0][0], high: slopes[0][0] };
  if (slopes.length === 2) {
    const [[a, b], [c, d]] = slopes;
    const middle = mul(0.5, add(a, d));
    const radius = call("sqrt", call("max", add(abs2(sub(a, middle)), mul(b, c)), 0));
    return { low: sub(middle, radius), high: add(middle, radius) };
  }
  const radii = slopes.map((row, j) => add(...row.toSpliced(j, 1).map((slope) => call("abs", slope))));
  return {
    low: call("min", ...slopes.map((row, j) => sub(row[j], radii[j]))),
    high: call("max", ...slopes.map((row, j) => add(row[j], radii[j]))),
  };
}
