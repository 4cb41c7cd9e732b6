import {
  add,
  type Expression,
  evaluate,
  type Field,
  type Grid,
  InputError,
  isComplex,
  type Kernel,
  leavesOf,
  mul,
  type Operator,
  Resource,
  type Space,
  substitute,
  variable,
} from "@sem/core";
import { declareParts } from "@sem/core/internal";

/** An operator with a real factor. */
export interface OperatorTerm<S extends Space = Grid> {
  /** It stays the caller's. If it is a sum itself, it follows the time too. */
  readonly operator: Operator<S>;
  /** A number, or an expression of `variable("t")` alone (1). */
  readonly factor?: Expression;
}

/** Σ factor(t)·operator. As an operator it is that of t = 0. With several terms it holds one field once it is applied. */
export class OperatorSum<S extends Space = Grid> extends Resource implements Operator<S> {
  /** The space whose fields it acts on. */
  readonly grid: S;
  /** Whether it takes complex fields only. */
  readonly complex: boolean;
  /** An upper bound on the magnitudes of the eigenvalues at t = 0, if every term has one. */
  readonly normBound?: number;
  /** Whether a factor depends on the time. */
  readonly changes: boolean;
  readonly #terms: readonly OperatorTerm<S>[];
  readonly #start: Operator<S>;
  readonly #scale: Kernel;
  readonly #gather: Kernel;
  readonly #work = new Map<boolean, Field>();

  /** @internal */
  constructor(grid: S, terms: readonly OperatorTerm<S>[]) {
    super();
    const [output, work, factor] = ["output", "work", "factor"].map(variable);
    this.grid = grid;
    this.#terms = terms;
    declareParts(
      this,
      terms.map(({ operator }) => operator),
    );
    this.complex = terms.some(({ operator }) => operator.complex);
    this.changes = terms.some(
      ({ operator, factor = 1 }) =>
        leavesOf(factor).length > 0 || (operator instanceof OperatorSum && operator.changes),
    );
    this.#scale = this.own(grid.kernel({ assign: [[output, mul(factor, output)]] }));
    this.#gather = this.own(grid.kernel({ assign: [[output, add(output, mul(factor, work))]] }));
    this.#start = this.#frozen(0);
    this.normBound = this.#start.normBound;
  }

  /** Enqueues output ← the sum at t = 0, applied to `input`. */
  apply(input: Field, output: Field): void {
    this.#start.apply(input, output);
  }

  /** The sum at a time. It lives as long as this one. */
  at(time: number): Operator<S> {
    return this.changes ? this.#frozen(time) : this.#start;
  }

  #frozen(time: number): Operator<S> {
    const { grid, complex } = this;
    const operators = this.#terms.map(({ operator }) =>
      operator instanceof OperatorSum ? operator.at(time) : operator,
    );
    const factors = this.#terms.map(({ factor = 1 }) => evaluate(substitute(factor, () => time)).real[0]);
    const bounds = operators.map((operator, k) => Math.abs(factors[k]) * (operator.normBound ?? Number.NaN));
    const bound = bounds.reduce((sum, own) => sum + own);
    const apply = (input: Field, output: Field): void => {
      operators.forEach((operator, k) => {
        operator.apply(input, k === 0 ? output : this.#workLike(output));
        if (k > 0) this.#gather.run({ output, work: this.#workLike(output), factor: factors[k] });
        else if (factors[0] !== 1) this.#scale.run({ output, factor: factors[0] });
      });
    };
    return { grid, complex, apply, ...(!Number.isNaN(bound) && { normBound: bound }) };
  }

  #workLike({ complex }: Field): Field {
    const work = this.#work.get(complex) ?? this.own(this.grid.field({ complex }));
    this.#work.set(complex, work);
    return work;
  }
}

/** The sum of one or more operators on one grid, each with a factor that may depend on the time. */
export function operatorSum<S extends Space = Grid>(terms: readonly OperatorTerm<S>[]): OperatorSum<S> {
  const grid = terms?.[0]?.operator?.grid;
  if (!grid || terms.some(({ operator }) => operator?.grid !== grid)) {
    throw new InputError("terms", "are not operators on one grid; give one or more, each as { operator, factor }.");
  }
  for (const [k, { factor = 1 }] of terms.entries()) {
    if (!isComplex(factor) && leavesOf(factor).every((leaf) => leaf.kind === "variable" && leaf.name === "t")) continue;
    throw new InputError(`terms.${k}.factor`, "is not a real function of t alone; give a number, or such a function.");
  }
  return new OperatorSum(grid, terms);
}
