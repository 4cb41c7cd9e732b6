import { type Expression, type FunctionName, InputError, requireOptions } from "@sem/core";
import { FormulaError, quote } from "./error.js";
import { type Builtin, builtin, COMPARISONS, functionNamed } from "./functions.js";
import { Names, plain } from "./names.js";
import { applied, type Term, termOf } from "./terms.js";
import { numberOf, stray, type Token, tokenize } from "./tokens.js";

/** The names that a formula may use besides `pi`, `e`, `i` and the functions. */
export interface FormulaOptions {
  /** The names of the axes. */
  readonly coordinates?: readonly string[];
  /** Names whose values are bound when a kernel runs, such as the time. */
  readonly variables?: readonly string[];
  /** Names that stand for a number or an expression. */
  readonly constants?: Readonly<Record<string, Expression>>;
  /** What errors call the formula (`formula`). */
  readonly key?: string;
}

// Within these limits, neither the parser nor what walks its result overflows the stack.
const MOST_CHARACTERS = 500_000;
const MOST_ARGUMENTS = 10_000;
const MOST_LEVELS = 400;

/** How tightly the operators bind. A sign binds less tightly than a power, so that -x^2 is −(x²). */
const BINDING = { comparison: 1, sum: 2, product: 3, power: 4 } as const;

/** Reads a formula. Throws a {@link FormulaError} that points at the first fault. */
export function parseFormula(text: string, options: FormulaOptions = {}): Expression {
  requireOptions(options, ["coordinates", "variables", "constants", "key"]);
  const { key = "formula" } = options;
  if (typeof text !== "string") throw new InputError(key, 'is not text; give a formula such as "x^2 + 1".');
  if (text.length > MOST_CHARACTERS) {
    const detail = `is longer than ${MOST_CHARACTERS} characters; shorten it, or give nodal values.`;
    throw new FormulaError(key, detail, text.slice(0, MOST_CHARACTERS + 1), MOST_CHARACTERS);
  }
  return new Parser(text, key, new Names(options)).formula();
}

/** A Pratt parser that reads each run of sums, products or comparisons in one loop. */
class Parser {
  readonly #text: string;
  readonly #key: string;
  readonly #names: Names;
  readonly #tokens: readonly Token[];
  readonly #terms = new Map<string, Term>();
  #index: number = 0;
  #depth: number = 0;

  constructor(text: string, key: string, names: Names) {
    this.#text = text;
    this.#key = key;
    this.#names = names;
    this.#tokens = tokenize(text);
  }

  formula(): Expression {
    if (this.#tokens.length === 1) this.#fail(this.#next, "is empty; give a formula, such as 0.");
    const { value } = this.#expression(BINDING.comparison);
    if (this.#next.kind !== "end") this.#failAfterValue();
    return value;
  }

  get #next(): Token {
    return this.#tokens[this.#index];
  }

  #take(...symbols: string[]): Token | undefined {
    return symbols.includes(this.#next.symbol) ? this.#tokens[this.#index++] : undefined;
  }

  /** Reads as far as the operators bind at least this tightly. */
  #expression(binding: number): Term {
    if (++this.#depth > MOST_LEVELS) this.#failTooDeep(this.#next);
    let term = this.#signed() ?? this.#power();
    if (binding <= BINDING.product) term = this.#product(term);
    if (binding <= BINDING.sum) term = this.#sum(term);
    if (binding <= BINDING.comparison) term = this.#comparison(term);
    this.#depth--;
    return term;
  }

  /** a < b < c is (a < b)·(b < c). */
  #comparison(first: Term): Term {
    const start = this.#next;
    const links: Term[] = [];
    for (let left = first; COMPARISONS.has(this.#next.symbol); ) {
      const token = this.#tokens[this.#index++];
      const right = this.#expression(BINDING.sum);
      links.push(this.#apply(token, COMPARISONS.get(token.symbol) as Builtin, [left, right]));
      left = right;
    }
    return links.length === 0 ? first : this.#join(start, "mul", links);
  }

  /** a − b is a + (−b) to the last bit, so a sum of any length is one call. */
  #sum(first: Term): Term {
    const start = this.#next;
    const terms = [first];
    for (let token = this.#take("+", "-"); token; token = this.#take("+", "-")) {
      const term = this.#expression(BINDING.product);
      terms.push(token.symbol === "-" ? this.#negate(token, term) : term);
    }
    return this.#join(start, "add", terms);
  }

  #product(first: Term): Term {
    const start = this.#next;
    let factors = [first];
    for (let token = this.#take("*", "/"); token; token = this.#take("*", "/")) {
      const term = this.#expression(BINDING.power);
      if (token.symbol === "*") factors.push(term);
      else factors = [this.#apply(token, builtin("div"), [this.#join(start, "mul", factors), term])];
    }
    return this.#join(start, "mul", factors);
  }

  #signed(): Term | undefined {
    const token = this.#take("+", "-", "√");
    if (!token) return undefined;
    const term = this.#expression(BINDING.power);
    if (token.symbol === "√") return this.#apply(token, builtin("sqrt"), [term]);
    return token.symbol === "-" ? this.#negate(token, term) : term;
  }

  #power(): Term {
    const base = this.#operand();
    const token = this.#next;
    if (token.kind !== "superscript" && token.symbol !== "^") return base;
    this.#index++;
    const exponent = token.symbol ? this.#expression(BINDING.power) : this.#number(token);
    if (base.value === Math.E) return this.#apply(token, builtin("exp"), [exponent]);
    return this.#apply(token, builtin("pow"), [base, exponent]);
  }

  #operand(): Term {
    const token = this.#tokens[this.#index++];
    if (token.kind === "number") return this.#number(token);
    if (token.kind === "name") return this.#next.symbol === "(" ? this.#call(token) : this.#name(token);
    if (token.symbol === "(") {
      const term = this.#expression(BINDING.comparison);
      this.#close(token);
      return term;
    }
    if (token.kind === "end") this.#fail(token, "ends too early; add a number, a name or a bracket.");
    if (token.symbol && !/^[*/^),<>]|^.=/.test(token.symbol)) this.#fail(token, stray(token));
    return this.#fail(token, `lacks a value before ${quote(token.text)}; add a number, a name or a bracket.`);
  }

  #number(token: Token): Term {
    const { text } = token;
    const value = numberOf(token);
    if (!Number.isFinite(value) || (value === 0 && /^[0.]*[1-9]/.test(text))) {
      this.#fail(token, `has the number ${quote(text)}, which f64 cannot hold; rescale the problem.`);
    }
    const name = /[dD]\d*/.exec(text)?.[0];
    if (name && this.#names.own(name) !== undefined) {
      const mend = `write its exponent with e, or write * before ${quote(name)}`;
      this.#fail(token, `has ${quote(text)}, which may be a number or a product; ${mend}.`);
    }
    return termOf(value);
  }

  #name(token: Token): Term {
    const { text } = token;
    const value = this.#names.value(text);
    if (value === undefined) {
      if (!functionNamed(plain(text))) this.#fail(token, this.#names.unknown(text));
      this.#fail(token, `has the function ${text} without brackets; write ${text}(x), or ${text}(x)^2 for its square.`);
    }
    const term = this.#terms.get(text) ?? termOf(value);
    this.#terms.set(text, term);
    return term;
  }

  #call(token: Token): Term {
    const { text } = token;
    const callee = functionNamed(plain(text));
    if (this.#names.value(text) !== undefined) {
      const other = callee ? ", or rename it to call the function" : "";
      this.#fail(this.#next, `has a bracket right after the value ${quote(text)}; write * to multiply${other}.`);
    }
    if (!callee) this.#fail(token, this.#names.unknownFunction(text));
    const open = this.#tokens[this.#index++];
    const args: Term[] = [];
    if (this.#next.symbol !== ")") {
      do args.push(this.#expression(BINDING.comparison));
      while (this.#take(","));
    }
    this.#close(open);
    const { arity } = callee;
    if (arity === Infinity ? args.length === 0 : args.length !== arity) {
      const given = `${args.length} argument${args.length === 1 ? "" : "s"}`;
      this.#fail(token, `gives ${text} ${given}; give it ${arity === Infinity ? "one or more" : arity}.`);
    }
    return this.#apply(token, callee, args);
  }

  #close(open: Token): void {
    if (this.#take(")")) return;
    if (this.#next.kind === "end") this.#fail(open, 'never closes this bracket; add a ")".');
    this.#failAfterValue();
  }

  #negate(token: Token, term: Term): Term {
    return typeof term.value === "number" ? termOf(-term.value) : this.#apply(token, builtin("neg"), [term]);
  }

  #join(token: Token, name: FunctionName, terms: readonly Term[]): Term {
    return terms.length === 1 ? terms[0] : this.#apply(token, builtin(name), terms);
  }

  #apply(token: Token, callee: Builtin, args: readonly Term[]): Term {
    if (args.length > MOST_ARGUMENTS) {
      this.#fail(token, `has more than ${MOST_ARGUMENTS} terms in a row; group them with brackets.`);
    }
    const term = applied(callee, args);
    if (!term) this.#fail(token, `gives ${quote(token.text)} a complex value; take real(), imag() or abs() first.`);
    if (term.height > MOST_LEVELS) this.#failTooDeep(token);
    return term;
  }

  /** A value has been read, and what follows is no operator. */
  #failAfterValue(): never {
    const token = this.#next;
    const { kind, symbol, text } = token;
    if (symbol === ")") this.#fail(token, 'closes a bracket that was never opened; remove it, or add a "(".');
    if (symbol === "^" || kind === "superscript") {
      this.#fail(token, "raises a superscript to a power; use brackets, as in (x^2)^3.");
    }
    if (kind === "symbol" && symbol !== "(" && symbol !== "√") this.#fail(token, stray(token));
    if (text.startsWith(".")) this.#fail(token, stray({ ...token, text: "." }));
    return this.#fail(token, `lacks an operator before ${quote(text)}; write * to multiply.`);
  }

  #failTooDeep(token: Token): never {
    return this.#fail(token, `is nested more than ${MOST_LEVELS} levels deep; write it as a sum of simpler terms.`);
  }

  #fail({ position }: Token, detail: string): never {
    throw new FormulaError(this.#key, detail, this.#text, position);
  }
}
