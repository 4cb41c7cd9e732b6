/**
 * The fields of the iteration, and its passes over them. With D·H = A + remainder and N(u) = remainder·u + f(u) − λu − source,
 * the residual is F = Au + N(u), and the correction is δ = (A + β)⁻¹F = u − (A + β)⁻¹(βu − N(u)). The second form has no product
 * with A, which saves its passes and its rounding. Au follows pointwise, since Aδ = F − βδ.
 */
import {
  abs2,
  add,
  along,
  call,
  div,
  type Expression,
  type Field,
  type GridKernelSpec,
  InputError,
  type Kernel,
  mul,
  type Product,
  type Scope,
  sparseMatrix,
  sub,
  variable,
} from "@sem/core";
import type { Separable, SplitOperator } from "@sem/direct";
import type { Reaction } from "./nonlinearity.js";

const [SHIFT, LAMBDA, STEP, SCALE, UNIT] = ["shift", "lambda", "step", "scale", "unit"].map(variable);

/** What is known of an iterate. All but the slopes are largest magnitudes. */
export interface Survey {
  readonly size: number;
  /** The least and the greatest slope of N. */
  readonly low: number;
  readonly high: number;
  /** The size of the terms of the equation, without its source and the bending of u. */
  readonly terms: number;
}

/** ⟨F, δ⟩ before and after a step, which for one equation is the slope of its energy along −δ. */
export interface Trial {
  readonly before: number;
  readonly after: number;
  /** For an eigenproblem: ‖u‖ after the step. */
  readonly norm: number;
}

/** What is solved. An eigenproblem has no source. */
export interface Equation {
  readonly reaction: Reaction;
  /** D, for each component. */
  readonly diffusion: readonly number[];
  readonly source: Expression;
  readonly eigen: boolean;
}

/** The passes of one solve. Its fields are given to the scope. */
export class Passes {
  /** λ, which stays 0 unless it is an eigenproblem. */
  lambda: number = 0;
  readonly #A: Separable;
  readonly #eigen: boolean;
  /** u and δ, each followed by its turns along the axis of components. */
  readonly #u: readonly Field[];
  readonly #delta: readonly Field[];
  readonly #image: Field;
  /** f(u). */
  readonly #value: Expression;
  readonly #turn?: Product;
  /** Each value of D, with the kernel that takes its components from a solve, unless it has them all. */
  readonly #blocks: readonly { readonly factor: number; readonly take?: Kernel }[];
  readonly #weigh: Kernel;
  readonly #load: Kernel;
  readonly #correction: Kernel<"size">;
  readonly #trial: Kernel<"before" | "after" | "square">;
  readonly #commit: Kernel<"size" | "depth" | "high" | "terms" | "mean" | "square">;
  /** `unit` brings δ near 1, so that products with it stay within range. */
  readonly #scalars = { shift: 0, unit: 1 };

  constructor(H: SplitOperator, u: Field, equation: Equation, scope: Scope) {
    const { grid, separable: A } = H;
    const { reaction, diffusion, source, eigen } = equation;
    const { count, axis } = reaction;
    const factors = [...new Set(diffusion)];
    const D = factors.length > 1 ? along(axis, Float64Array.from(diffusion)) : factors[0];
    const remainder = H.remainder === undefined ? 0 : mul(D, H.remainder);
    const fields = (length: number): Field[] => Array.from({ length }, () => scope.own(grid.field()));
    const kernel = <K extends string>(spec: GridKernelSpec<K>): Kernel<K> => scope.own(grid.kernel(spec));
    [this.#A, this.#eigen] = [A, eigen];
    [this.#u, this.#delta, [this.#image]] = [[u, ...fields(count - 1)], fields(count), fields(1)];
    if (count > 1) {
      const matrix = sparseMatrix(count, count, (put) => {
        for (let c = 0; c < count; c++) put(c, (c + 1) % count, 1);
      });
      this.#turn = scope.own(grid.backend.product(grid, { axis, matrix }));
    }
    const [[delta], image] = [this.#delta, this.#image];
    const rest = (values: readonly Expression[]): Expression =>
      sub(add(mul(sub(remainder, LAMBDA), values[0]), reaction.at(values).value), source);
    this.#value = reaction.at(this.#u).value;
    const residual = add(image, rest(this.#u));
    const moved = this.#u.map((field, r) => sub(field, mul(STEP, this.#delta[r])));
    const movedImage = sub(image, mul(STEP, sub(residual, mul(SHIFT, delta))));

    this.#blocks = factors.map((factor) => {
      if (factors.length === 1) return { factor };
      const own = along(
        axis,
        Float64Array.from(diffusion, (value) => Number(value === factor)),
      );
      return { factor, take: kernel({ assign: [[delta, call("select", own, this.#delta[1], delta)]] }) };
    });
    this.#weigh = kernel({ assign: [[image, mul(D, image)]] });
    // A solve in f32 can only refine an iterate in f64 if it is given the residual itself.
    this.#load = kernel({ assign: [[delta, div(grid.single ? residual : sub(mul(SHIFT, u), rest(this.#u)), D)]] });
    const correction = grid.single ? delta : sub(u, delta);
    this.#correction = kernel({ assign: [[delta, correction]], maxima: { size: call("abs", correction) } });
    this.#trial = kernel({
      integrals: {
        before: mul(residual, mul(UNIT, delta)),
        after: mul(add(movedImage, rest(moved)), mul(UNIT, delta)),
        square: eigen ? abs2(moved[0]) : 0,
      },
    });

    const next = moved.map((value) => mul(SCALE, value));
    const { value, low, high } = reaction.at(next);
    const [least, most] = [add(remainder, low), add(remainder, high)];
    const stiffness = add(mul(D, Math.max(Math.abs(A.lowest), A.zeroPoint)), call("max", call("neg", least), most));
    const applied = add(mul(SCALE, movedImage), mul(remainder, next[0]), value);
    this.#commit = kernel({
      assign: [
        [u, next[0]],
        [image, mul(SCALE, movedImage)],
      ],
      maxima: {
        size: call("abs", next[0]),
        depth: call("neg", least),
        high: most,
        terms: add(call("abs", value), mul(stiffness, call("abs", next[0]))),
      },
      integrals: { mean: eigen ? mul(applied, next[0]) : 0, square: eigen ? abs2(next[0]) : 0 },
    });
  }

  /** Takes u as it stands. */
  async start(): Promise<Survey> {
    const { grid } = this.#A;
    this.#spread(this.#u);
    const node = await grid.findNode(sub(1, call("finite", this.#value)));
    if (node) {
      const place = grid.names.map((name, k) => `${name} = ${Number(grid.axes[k].nodes[node[k]].toPrecision(6))}`);
      throw new InputError(
        "nonlinearity",
        `is not finite at the start, at ${place.join(", ")}; start within its domain.`,
      );
    }
    for (const field of this.#delta) grid.assign(field, 0);
    this.#apply();
    return this.commit(0, 1);
  }

  /** Computes δ with one solve for each value of D, and gives its largest magnitude. */
  async correct(shift: number): Promise<number> {
    const [delta, spare] = this.#delta;
    this.#load.run({ shift, lambda: this.lambda });
    for (const { factor, take } of this.#blocks) {
      await this.#A.precondition(delta, take ? spare : delta, { shift: shift / factor });
      take?.run();
    }
    const { size } = await this.#correction.reduce();
    this.#spread(this.#delta);
    Object.assign(this.#scalars, { shift, unit: 1 / (size || 1) });
    return size;
  }

  /** Looks at u − step·δ, and changes nothing. */
  async attempt(step: number): Promise<Trial> {
    const { before, after, square } = await this.#trial.reduce({ ...this.#scalars, lambda: this.lambda, step });
    const { unit } = this.#scalars;
    return { before: before / unit, after: after / unit, norm: Math.sqrt(square) };
  }

  /** u ← scale·(u − step·δ). */
  async commit(step: number, scale: number): Promise<Survey> {
    const found = await this.#commit.reduce({ ...this.#scalars, lambda: this.lambda, step, scale });
    if (this.#eigen) this.lambda = found.mean / found.square;
    if (this.#A.single) this.#apply();
    this.#spread(this.#u);
    return { size: found.size, terms: found.terms, low: -found.depth - this.lambda, high: found.high - this.lambda };
  }

  #apply(): void {
    this.#A.apply(this.#u[0], this.#image);
    this.#weigh.run();
  }

  #spread(turns: readonly Field[]): void {
    for (let r = 1; r < turns.length; r++) this.#turn?.apply(turns[r - 1], turns[r]);
  }
}
