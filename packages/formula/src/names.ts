import { call, coordinate, type Expression, InputError, variable } from "@sem/core";
import { quote } from "./error.js";
import { ALIASES, FUNCTIONS } from "./functions.js";
import { nearestName } from "./nearest.js";
import type { FormulaOptions } from "./parser.js";

/** The source of a regular expression for one name. Raised letters are left out: they read as exponents. */
export const NAME: string = String.raw`[\p{Lu}\p{Ll}\p{Lt}\p{Lo}_][\p{Lu}\p{Ll}\p{Lt}\p{Lo}\p{M}_0-9₀-₉]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u");

/** Whether a formula reads `text` as one name: a letter of any alphabet or `_`, then letters, digits and `_`. */
export function isName(text: string): boolean {
  return typeof text === "string" && WHOLE_NAME.test(text);
}

/** The names that no coordinate, variable or constant may have: `pi`, `π`, `i` and those of the functions. */
export const RESERVED: ReadonlySet<string> = new Set(["pi", "π", "i", ...FUNCTIONS.keys()]);

export const IMAGINARY_UNIT: Expression = call("complex", 0, 1);
const BUILT_IN: ReadonlyMap<string, Expression> = new Map(
  Object.entries({ pi: Math.PI, e: Math.E, i: IMAGINARY_UNIT }),
);

// biome-ignore format: a table
/** The letters from α to ω, in the order of Unicode, which has two sigmas. */
const GREEK: readonly string[] = [
  "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu",
  "xi", "omicron", "pi", "rho", "sigma", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega",
];

/** The plain spelling of a name: ω₁ is omega1, Ω is Omega, and an italic 𝑥 is x. */
export function plain(name: string): string {
  if (/^\w*$/.test(name)) return name;
  return name.normalize("NFKC").replace(/[α-ωΑ-ΡΣ-Ω]/g, (letter) => {
    const lower = letter.toLowerCase();
    const word = GREEK[lower.charCodeAt(0) - "α".charCodeAt(0)];
    return letter === lower ? word : word[0].toUpperCase() + word.slice(1);
  });
}

/** The names that have a value in one formula. */
export class Names {
  readonly #own = new Map<string, Expression>();
  readonly #spellings = new Map<string, string[]>();

  constructor({ coordinates = [], variables = [], constants = {} }: FormulaOptions) {
    for (const name of coordinates) this.#declare("coordinates", name, coordinate(name));
    for (const name of variables) this.#declare("variables", name, variable(name));
    for (const [name, value] of Object.entries(constants)) {
      this.#declare("constants", name, value);
      if (typeof value === "number" ? !Number.isFinite(value) : typeof value?.kind !== "string") {
        throw new InputError(`constants.${name}`, "has no finite value; give it a finite number or an expression.");
      }
    }
  }

  /** The value that the user gave to this name, or to the only other spelling of it. */
  own(name: string): Expression | undefined {
    const spellings = this.#spellings.get(plain(name));
    return this.#own.get(spellings?.length === 1 ? spellings[0] : name);
  }

  value(name: string): Expression | undefined {
    return this.own(name) ?? (this.#spellings.has(plain(name)) ? undefined : BUILT_IN.get(plain(name)));
  }

  /** What to say of a name that has no value. */
  unknown(name: string): string {
    const known = [...new Set([...this.#own.keys(), ...BUILT_IN.keys()])];
    const guess = this.#asProduct(name) ?? nearestName(name, [...known, ...FUNCTIONS.keys()]);
    const list = known.length > 40 ? [...known.slice(0, 40), "…"] : known;
    return `has the unknown name ${quote(name)}${suggest(guess)} Define it as a constant, or use one of ${list.join(", ")}.`;
  }

  /** What to say of a name that is called but is no function. */
  unknownFunction(name: string): string {
    const guess = nearestName(name, [...FUNCTIONS.keys(), ...ALIASES.keys()]);
    const known = [...FUNCTIONS.keys()].sort();
    return `has the unknown function ${quote(name)}${suggest(guess)} The functions are ${known.join(", ")}.`;
  }

  /** "x*y" for "xy". */
  #asProduct(name: string): string | undefined {
    for (let cut = 1; cut < Math.min(name.length, 20); cut++) {
      const factors = [name.slice(0, cut), name.slice(cut)];
      if (factors.every((factor) => this.value(factor) !== undefined)) return factors.join("*");
    }
    return undefined;
  }

  #declare(key: string, name: string, value: Expression): void {
    const refuse = (why: string): never => {
      throw new InputError(key, `has the name ${quote(String(name))}, ${why}.`);
    };
    if (!isName(name)) refuse("which a formula cannot hold; use letters, digits and _, and start with a letter");
    const spelling = plain(name);
    if (RESERVED.has(spelling)) refuse("which has a fixed meaning in formulas; choose another");
    if (this.#own.has(name)) refuse("which is already in use; give each coordinate, variable and constant its own");
    this.#own.set(name, value);
    this.#spellings.set(spelling, this.#spellings.get(spelling)?.concat(name) ?? [name]);
  }
}

function suggest(guess: string | undefined): string {
  return guess === undefined ? "." : `; did you mean ${quote(guess)}?`;
}
