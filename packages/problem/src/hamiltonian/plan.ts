import { add, type Expression } from "@sem/core";
import { hasComponents, type Setting } from "../domain/setting.js";
import type { Keys, ValuesOf } from "../file/schema.js";
import { TERMS } from "../terms/table.js";
import type { Action, Part, Term, TermOptions, TermPlan } from "../terms/term.js";

/** The parts of −Σ κₖ ∂ₖ² + V. */
export const SCHRODINGER_PARTS: readonly Part[] = ["kinetic", "potential"];

/** The parts that are linear in ψ. */
export const LINEAR_PARTS: readonly Part[] = [...SCHRODINGER_PARTS, "coupling"];

/** All parts. */
export const GAS_PARTS: readonly Part[] = [...LINEAR_PARTS, "interaction"];

/** An H whose keys have been checked: its terms, and the sum of their actions. */
export interface HamiltonianPlan extends Action {
  readonly terms: readonly (TermPlan & { readonly name: string; readonly part: Part })[];
}

/** The keys of the terms of some parts. */
export function termKeys(parts: readonly Part[]): Keys {
  return Object.assign({}, ...rowsOf(parts).map(([, { keys }]) => keys));
}

/** Those of them that may use the time. */
export function timedKeys(parts: readonly Part[]): string[] {
  return rowsOf(parts).flatMap(([, term]) => term.timedKeys);
}

/** "a rotation or a Rabi coupling": all terms that a part may have, for a message. */
export function describePart(part: Part): string {
  return rowsOf([part])
    .map(([name, { noun }]) => noun ?? `the term ${name}`)
    .join(" or ");
}

/** Reads the terms of some parts, from a file that has passed the schema of their `termKeys`. */
export function planHamiltonian(
  parts: readonly Part[],
  file: object,
  setting: Setting,
  options: TermOptions = {},
): HamiltonianPlan {
  const terms = rowsOf(parts).flatMap(([name, term]) => {
    const plan = term.plan(file as ValuesOf<Keys>, setting, options);
    return plan ? { ...plan, name, part: term.part } : [];
  });
  const given = <S extends keyof Action>(piece: S): NonNullable<Action[S]>[] =>
    terms.map(({ action }) => action[piece]).filter((value) => value !== undefined) as NonNullable<Action[S]>[];
  const sumIfAny = (values: readonly Expression[]): Expression | undefined =>
    values.length > 0 ? sum(values) : undefined;
  const [kinetic, second] = given("kinetic");
  if (second !== undefined)
    throw new Error("Two terms give κ, whose energy cannot be shared; extend the term kinetic.");
  return {
    terms,
    kinetic,
    potential: sum(given("potential")),
    separablePart: sumIfAny(given("separablePart")),
    coupling: given("coupling").flat(),
    rotation: sum(given("rotation")),
    interaction: sum(given("interaction")),
    nonlinearity: sumIfAny(given("nonlinearity")),
    nonlocal: given("nonlocal").flat(),
  };
}

/** Whether no term depends on the density. */
export function isLinear({ interaction, nonlinearity, nonlocal }: Action): boolean {
  return interaction === 0 && nonlinearity === undefined && nonlocal.length === 0;
}

/** Whether the search for a ground state meets components, or terms of the density other than β|ψ|². */
export function isGeneralGas({ nonlinearity, nonlocal }: Action, setting: Setting): boolean {
  return hasComponents(setting) || nonlinearity !== undefined || nonlocal.length > 0;
}

function rowsOf(parts: readonly Part[]): [string, Term][] {
  return Object.entries(TERMS).filter(([, { part }]) => parts.includes(part));
}

/** A sum of numbers stays a number. */
function sum(values: readonly Expression[]): Expression {
  return values.every((value) => typeof value === "number") ? values.reduce((a, b) => a + b, 0) : add(...values);
}
