import { type Expression, evaluate, leavesOf } from "@sem/core";
import { isSeparableFormula } from "@sem/schrodinger/internal";
import { polarOf } from "../axes/radial.js";
import type { Setting } from "../domain/setting.js";
import type { Action } from "../terms/term.js";

/** Whether a potential can be diagonalized whole: a sum of terms in one coordinate each, none of them a polar angle. */
export function isSeparable(potential: Expression, setting: Setting): boolean {
  const angle = polarOf(setting.axes)?.angle;
  const name = [...setting.axes.keys()][angle ?? -1];
  const turns = leavesOf(potential).some((leaf) =>
    leaf.kind === "vector" ? leaf.axis === angle : leaf.kind === "coordinate" && leaf.name === name,
  );
  return !turns && isSeparableFormula(potential, rangesOf(setting));
}

/** Whether all of the potential is diagonalized. */
export function isDiagonalized({ potential, separablePart }: Action, setting: Setting): boolean {
  return (
    isSeparable(potential, setting) &&
    (separablePart === undefined || agree(potential, separablePart, rangesOf(setting)))
  );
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
