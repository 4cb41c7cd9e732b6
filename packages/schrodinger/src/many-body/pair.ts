import {
  abs2,
  add,
  call,
  coordinate,
  div,
  type Expression,
  evaluate,
  InputError,
  isComplex,
  leavesOf,
  requireOptions,
  requirePositive,
  sub,
} from "@sem/core";
import { isExpression } from "@sem/core/internal";
import { parseFormula } from "@sem/formula";
import type { Constants } from "../potential/potential.js";

/** The soft Coulomb potential strength/√(r² + softening²). */
export interface Coulomb {
  /** Positive for repulsion between like charges (1). */
  readonly strength?: number;
  /** The length, above 0, within which the singularity is rounded off. */
  readonly softening: number;
}

/** The energy of two unit charges: a formula or an expression of the coordinate `r`, or the soft Coulomb potential. */
export type PairPotential =
  | string
  | Expression
  | {
      /** The soft Coulomb potential. */
      readonly coulomb: Coulomb;
    };

/** Parses a real formula that may use the given coordinates, and checks that an expression uses no others. */
export function readFormula(
  key: string,
  given: string | Expression,
  coordinates: readonly string[],
  constants?: Constants,
): Expression {
  const formula = typeof given === "string" ? parseFormula(given, { coordinates, constants, key }) : given;
  const mend = `give a formula of ${coordinates.join(", ")}.`;
  if (!isExpression(formula)) throw new InputError(key, `is not a formula; ${mend}`);
  for (const leaf of leavesOf(formula)) {
    if (leaf.kind === "variable" || (leaf.kind === "coordinate" && coordinates.includes(leaf.name))) continue;
    throw new InputError(key, `uses ${leaf.kind === "coordinate" ? leaf.name : `a ${leaf.kind}`}; ${mend}`);
  }
  if (isComplex(formula)) throw new InputError(key, "is complex; give a real one.");
  return formula;
}

/** Checks a pair potential, and returns it as a function of the squared distance. */
export function readPair(pair: PairPotential, constants?: Constants): (squared: Expression) => Expression {
  if (typeof pair === "object" && pair !== null && "coulomb" in pair) {
    requireOptions(pair.coulomb, ["strength", "softening"], "pair.coulomb");
    const { strength = 1, softening } = pair.coulomb;
    if (!Number.isFinite(strength))
      throw new InputError("pair.coulomb.strength", `is ${strength}; use a finite number.`);
    requirePositive("pair.coulomb.softening", softening);
    return (squared) => div(strength, call("sqrt", add(squared, softening ** 2)));
  }
  const formula = readFormula("pair", pair, ["r"], constants);
  const known = leavesOf(formula).every(({ kind }) => kind === "coordinate");
  if (known && !Number.isFinite(evaluate(ofSquare(formula, 0)).real[0])) {
    throw new InputError(
      "pair",
      "is not finite at r = 0, and particles meet at the nodes; soften it, as in 1/sqrt(r^2 + 0.01).",
    );
  }
  return (squared) => ofSquare(formula, squared);
}

/** The squared distance of two particles. Along an axis with a period it is that to the nearest image. */
export function squaredDistance(
  first: readonly string[],
  second: readonly string[],
  periods: readonly (number | undefined)[],
): Expression {
  const squares = periods.map((period, k) => {
    const difference = sub(coordinate(first[k]), coordinate(second[k]));
    const gap = call("abs", difference);
    return abs2(period === undefined ? difference : call("min", gap, sub(period, gap)));
  });
  return add(...squares);
}

/** Puts √squared for r. Even powers take no root, so that a spring stays a polynomial, which needs no array. */
function ofSquare(formula: Expression, squared: Expression): Expression {
  const isDistance = (part: Expression): boolean => typeof part === "object" && part.kind === "coordinate";
  const distance = call("sqrt", squared);
  const done = new Map<Expression, Expression>();
  const rewrite = (part: Expression): Expression => {
    if (typeof part === "number" || part.kind !== "call") return isDistance(part) ? distance : part;
    const [base, power] = part.args;
    if (part.name === "pow" && isDistance(base) && typeof power === "number" && power % 2 === 0) {
      return power === 2 ? squared : call("pow", squared, power / 2);
    }
    const result = done.get(part) ?? call(part.name, ...part.args.map(rewrite));
    done.set(part, result);
    return result;
  };
  return rewrite(formula);
}
