import {
  type Expression,
  evaluate,
  type Grid,
  InputError,
  isComplex,
  type Leaf,
  leavesOf,
  requirePositive,
  type Scope,
  substitute,
} from "@sem/core";
import { parseFormula, RESERVED } from "@sem/formula";
import { isName } from "@sem/formula/internal";
import * as z from "zod/mini";
import { FORMULA, optional, type Written } from "../file/schema.js";
import { UNITS } from "./units.js";

/** The keys that name constants. */
export const CONSTANT_KEYS = {
  constants: optional(
    z.record(z.string(), FORMULA, "names with their values, such as { w: 4 }"),
    "Names for the formulas. Each is a number, a formula of the other constants and the coordinates, or a file of samples.",
  ),
  units: optional(UNITS, "The units of all numbers, with ħ = 1. The formulas may then use nm, eV, ms, hbar, m_e, …"),
} as const;

/** The samples of a file, as formulas see them. */
export interface Datum {
  /** Their values on one grid. Until there is a grid, its leaves are placeholders. */
  readonly value: Expression;
  /** The same expression with the leaves of another grid. Its fields are given to the scope. */
  on?(grid: Grid, scope: Scope): Promise<Expression>;
}

/** The longest chain of constants that are defined by each other; it bounds the depth of recursion. */
const LONGEST_CHAIN = 100;
/** Every formula is read with all the names, so the time grows as the square of their number. */
const MOST_NAMES = 1000;

/** The name of the time, in the formulas that may use it. */
const TIME = "t";

/** The keys whose formulas may use the samples of a file. */
const TAKES_DATA = /^(?:potential|separable|source|exact|initial(?:\.state|\.phase)?|observables\..*)$/s;

/** Reads the numbers and formulas of one problem, in terms of its coordinates and constants. */
export class Formulas {
  /** The names of the axes, in order. */
  readonly coordinates: string[];
  /** The formulas read so far that use a file, by key. */
  readonly withData: Map<string, Expression> = new Map();
  readonly #written: ReadonlyMap<string, Written | Datum>;
  /** The file behind each leaf that stands for samples. */
  readonly #data = new Map<Leaf, Datum>();
  /** The named units that no coordinate or constant hides. */
  readonly #units: Readonly<Record<string, number>>;
  readonly #values = new Map<string, Expression>();
  readonly #used = new Set<string>();
  #timedKeys: readonly string[] = [];

  constructor(
    coordinates: string[],
    constants: Readonly<Record<string, Written | Datum>> = {},
    units: Readonly<Record<string, number>> = {},
  ) {
    this.coordinates = coordinates;
    this.#written = new Map(Object.entries(constants));
    for (const [key, count] of Object.entries({ axes: coordinates.length, constants: this.#written.size })) {
      if (count > MOST_NAMES) throw new InputError(key, `has ${count} names; keep to ${MOST_NAMES}.`);
    }
    const isFree = ([name]: [string, number]): boolean => !coordinates.includes(name) && !this.#written.has(name);
    this.#units = Object.fromEntries(Object.entries(units).filter(isFree));
    for (const name of coordinates) checkName("axes", name);
    for (const name of this.#written.keys()) {
      checkName("constants", name);
      if (coordinates.includes(name)) throw new InputError(`constants.${name}`, "is also an axis; rename one of them.");
    }
    for (const name of this.#written.keys()) this.#constant(name, []);
  }

  /** The constants that nothing read so far has used. */
  get unused(): string[] {
    return [...this.#written.keys()].filter((name) => !this.#used.has(name));
  }

  /** Lets the formulas under these keys use the time, as the variable `t`. */
  allowTime(...keys: string[]): void {
    this.#requireFree(TIME, "the time");
    this.#timedKeys = keys;
  }

  /** A real or complex function of the coordinates. */
  expression(key: string, value: Written): Expression {
    return this.functionOf(key, value, []);
  }

  /** A function of the coordinates and of the given variables, which only this key may use. */
  functionOf(key: string, value: Written, variables: readonly string[]): Expression {
    for (const name of variables) this.#requireFree(name, `the variable of ${key}`);
    const expression = this.#parse(key, value, [], variables);
    const leaves = leavesOf(expression);
    if (leaves.some((leaf) => this.#data.has(leaf))) {
      if (!TAKES_DATA.test(key)) {
        throw new InputError(
          key,
          "uses a file, which only potential, separable, source, initial, exact and observables may do; give a formula.",
        );
      }
      this.withData.set(key, expression);
    }
    const timed = leaves.some((leaf) => leaf.kind === "variable" && leaf.name === TIME);
    if (!timed || this.#timedKeys.includes(key.split(".")[0])) return expression;
    const allowed =
      this.#timedKeys.length > 0 ? `only ${this.#timedKeys.join(", ")} may do` : "a task without time steps lacks";
    throw new InputError(key, `uses the time t, which ${allowed}; remove it, or use another name.`);
  }

  /** A formula with the samples of its files brought to another grid. Their fields are given to the scope. */
  async on(grid: Grid, expression: Expression, scope: Scope): Promise<Expression> {
    const moved = new Map<Leaf, Leaf>();
    for (const leaf of leavesOf(expression)) {
      const datum = this.#data.get(leaf);
      if (!datum?.on || moved.has(leaf)) continue;
      const there = leavesOf(await datum.on(grid, scope));
      for (const [k, own] of leavesOf(datum.value).entries()) moved.set(own, there[k]);
    }
    return moved.size === 0 ? expression : substitute(expression, (leaf) => moved.get(leaf) ?? leaf);
  }

  /** A real function of the coordinates. `mend` says what to do about a complex one. */
  realExpression(key: string, value: Written, mend: string): Expression {
    const expression = this.expression(key, value);
    if (isComplex(expression)) throw new InputError(key, `is complex; ${mend}`);
    return expression;
  }

  /** A finite real number. */
  real(key: string, value: Written): number {
    const number = this.coefficient(key, value);
    if (typeof number === "number") return number;
    throw new InputError(key, "depends on the time t; give a number, or a formula of the constants.");
  }

  /** A finite real number, or under a key that may use the time, a real function of it. */
  coefficient(key: string, value: Written): Expression {
    // The schema lets only finite numbers through, and a list of edges may hold very many.
    if (typeof value === "number") return value;
    const expression = this.realExpression(key, value, "give a real number.");
    const leaves = leavesOf(expression);
    const leaf = leaves.find(({ kind }) => kind === "coordinate");
    if (leaf?.kind === "coordinate") {
      throw new InputError(
        key,
        `depends on the coordinate ${leaf.name}; give a number, or a formula of the constants.`,
      );
    }
    return leaves.length > 0 ? expression : finite(key, expression);
  }

  /** A finite number above zero. */
  positive(key: string, value: Written): number {
    const number = this.real(key, value);
    requirePositive(key, number);
    return number;
  }

  /** A number that should be whole, which its user checks. Rounding in a formula such as 0.3/0.1 is forgiven. */
  whole(key: string, value: Written): number {
    const number = this.real(key, value);
    const nearest = Math.round(number);
    return Math.abs(number - nearest) <= 1e-14 * Math.abs(nearest) ? nearest : number;
  }

  #requireFree(name: string, meaning: string): void {
    const owner = this.coordinates.includes(name) ? "axes" : this.#written.has(name) && "constants";
    if (owner) throw new InputError(`${owner}.${name}`, `is also ${meaning}; choose another name.`);
  }

  /** `chain` holds the constants whose definitions led here. */
  #parse(key: string, value: Written, chain: readonly string[], own: readonly string[] = []): Expression {
    if (typeof value === "number") return value;
    const { coordinates } = this;
    const names = [...this.#written.keys()];
    // The first reading finds the constants that are needed; the second has their values.
    const timed = /\bt\b/.test(value) && ![...coordinates, ...names].includes(TIME);
    const declared = [...names, ...own, ...(timed ? [TIME] : [])];
    const outline = parseFormula(value, { coordinates, variables: declared, constants: this.#units, key });
    const needed = leavesOf(outline).flatMap((leaf) =>
      leaf.kind === "variable" && this.#written.has(leaf.name) ? leaf.name : [],
    );
    if (needed.length === 0) return outline;
    for (const name of needed) this.#used.add(name);
    const constants = Object.fromEntries(needed.map((name) => [name, this.#constant(name, chain)]));
    const variables = declared.filter((name) => !Object.hasOwn(constants, name));
    return parseFormula(value, { coordinates, variables, constants: { ...this.#units, ...constants }, key });
  }

  #constant(name: string, chain: readonly string[]): Expression {
    const known = this.#values.get(name);
    if (known !== undefined) return known;
    const key = `constants.${name}`;
    if (chain.includes(name)) {
      const cycle = [...chain.slice(chain.indexOf(name)), name].join(" → ");
      throw new InputError(key, `is defined by itself (${cycle}); give one of these a value of its own.`);
    }
    if (chain.length >= LONGEST_CHAIN) {
      throw new InputError(key, `ends a chain of ${LONGEST_CHAIN} constants; define each before those that use it.`);
    }
    const written = this.#written.get(name) as Written | Datum;
    if (typeof written === "object") for (const leaf of leavesOf(written.value)) this.#data.set(leaf, written);
    const expression = typeof written === "object" ? written.value : this.#parse(key, written, [...chain, name]);
    const value = leavesOf(expression).length === 0 && !isComplex(expression) ? finite(key, expression) : expression;
    this.#values.set(name, value);
    return value;
  }
}

function checkName(section: string, name: string): void {
  const key = `${section}.${name}`;
  if (RESERVED.has(name)) throw new InputError(key, "already has a meaning in formulas; choose another name.");
  if (!isName(name)) {
    const mend = /[:=]/.test(name) ? 'write "name: value", with a space' : "use a letter, then letters, digits or _";
    throw new InputError(key, `is not a name that a formula can use; ${mend}.`);
  }
}

function finite(key: string, expression: Expression): number {
  const [value] = evaluate(expression).real;
  if (Number.isFinite(value)) return value;
  throw new InputError(key, `comes to ${value}, which is not finite; check its divisions, roots and logarithms.`);
}
