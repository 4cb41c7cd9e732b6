import {
  add,
  disposable,
  type Expression,
  type Field,
  type Grid,
  InputError,
  leavesOf,
  type NodalValues,
  type Operator,
  type Owned,
  Resource,
  requireOptions,
  type Scope,
  SOLVER_OPTIONS,
  scoped,
} from "@sem/core";
import { checkSolverOptions, isExpression } from "@sem/core/internal";
import type { BorderedInverse, Separable } from "@sem/direct";
import { centre } from "@sem/direct/internal";
import { type LinearSystem, requireChoice, solveSystem, Timer } from "@sem/pcg/internal";
import { type BoundaryData, uncheckedData } from "./boundary.js";
import { type Closure, closureOf } from "./closure.js";
import { directMethod } from "./direct.js";
import { type Equation, equationOf } from "./equation.js";
import { krylovIteration } from "./iterative.js";
import { type PoissonOptions, type PoissonSolution, type PoissonSolveOptions, parsed } from "./options.js";

const METHODS: readonly string[] = ["direct", "pcg", "minres"];
const SOLVE_OPTIONS = ["boundary", "method", "closed", "initial", ...SOLVER_OPTIONS] as const;

/** A Poisson-type operator, prepared for many sources and boundary data. As an operator it has the value 0 at its ends. */
export class Poisson extends Resource implements Operator {
  /** The grid of unknowns. */
  readonly grid: Grid;
  /** The grid that has the nodes of the Dirichlet ends too. */
  readonly closed: Grid;
  /** The part that is diagonalized, without α. */
  readonly separable: Separable;
  readonly #equation: Equation;
  readonly #closure: Closure;
  readonly #constants: PoissonOptions["constants"];
  /** Absent until it is first asked for, and null if there is none. */
  #bordered?: BorderedInverse | null;

  /** @internal */
  constructor(equation: Equation, parts: readonly Owned[], constants: PoissonOptions["constants"]) {
    super();
    for (const part of parts) this.own(part);
    this.#equation = equation;
    this.#closure = closureOf(equation.grid);
    this.#constants = { ...constants };
    this.grid = equation.grid;
    this.closed = this.#closure.closed;
    this.separable = equation.separable;
  }

  /** Enqueues output ← the operator applied to `input`. The two are different fields of the grid of unknowns. */
  apply(input: Field, output: Field): void {
    this.assertLive("Poisson operator");
    if (input === output) throw new InputError("output", "is the input; apply the operator into another field.");
    this.#equation.apply(input, output);
  }

  /**
   * Solves for a source and boundary data. The source is a formula, an expression, a function, or nodal values on either
   * grid, and is left as it is. If the operator annihilates constants, the solution is the one of mean 0.
   */
  solve(source: string | NodalValues, options: PoissonSolveOptions = {}): Promise<PoissonSolution> {
    return scoped(async (scope) => {
      this.assertLive("Poisson operator");
      const direct = this.#isDirect(options);
      const { boundary = {}, closed = true, ...control } = options;
      checkSolverOptions(control);
      const timer = new Timer(this.grid.backend, control.signal);
      const values = parsed<NodalValues>(this.grid, source, "source", this.#constants);
      const bordered = direct && closed && this.#fitsClosed(values) ? this.#borderedInverse() : undefined;
      if (!bordered && !this.#equation.fractional) this.separable.prepare();
      await timer.charge("setup");
      const data = scope.own(await uncheckedData(this.grid, boundary, this.#constants));
      // All data of a direct solve on the closed grid reach its solution, which then shows a fault for nothing.
      if (!direct || !(bordered || this.closed === this.grid)) await data.requireFinite();
      if (this.#equation.fractional && data.faces.length > 0) {
        throw new InputError(
          "boundary",
          "has data, but the spectral fractional power is defined for ends with the value 0; remove them.",
        );
      }
      await timer.charge("compute");
      const { field, warnings } = await this.#loaded(values, data, bordered, scope, timer);
      await timer.charge("compute");
      const { checked: _, ...found } = await solveSystem(this.#system(direct, bordered), field, control, timer, scope);
      if (direct && Number.isNaN(found.residual)) await data.requireFinite();
      const completes = closed && !bordered && this.closed !== this.grid;
      const solution = scope.keep(completes ? data.complete(found.solution) : found.solution);
      await timer.charge("compute");
      const grid = closed ? this.closed : this.grid;
      const facts = { solution, grid, warnings: [...warnings, ...found.warnings], seconds: timer.seconds };
      return disposable({ ...found, ...facts }, [solution]);
    });
  }

  /** Checks the options. In mixed precision a separable operator is iterated on too, with its inverse in f32. */
  #isDirect(options: PoissonSolveOptions): boolean {
    requireOptions(options, SOLVE_OPTIONS);
    const { method } = options;
    const { alpha, diffusion, fractional } = this.#equation;
    requireChoice("method", method, METHODS);
    if (this.grid.single && (fractional || method === "minres")) {
      throw new InputError(
        fractional ? "fractional" : "method",
        "does not work in mixed precision here; use f64 or f32.",
      );
    }
    const possible = typeof alpha === "number" && !diffusion;
    if (method === "direct" && !possible) {
      throw new InputError("method", "is direct, but the operator is not separable; use pcg, or leave the method out.");
    }
    return method === undefined ? possible && !this.grid.single : method === "direct";
  }

  #borderedInverse(): BorderedInverse | undefined {
    const { fractional, typicalAlpha } = this.#equation;
    if (this.#bordered === undefined && !fractional && this.closed !== this.grid) {
      const inverse = this.separable.bordered(this.closed, this.#closure.firsts, typicalAlpha);
      this.#bordered = inverse ? this.own(inverse) : null;
    }
    return this.#bordered ?? undefined;
  }

  /** Whether values can be taken on the closed grid. A function is called at the unknowns alone. */
  #fitsClosed(values: NodalValues): boolean {
    const { shape, size } = this.closed;
    if (!isExpression(values)) return typeof values === "object" && values?.length === size;
    return leavesOf(values).every((leaf) => {
      if (leaf.kind === "vector") return leaf.values.length === shape[leaf.axis];
      return leaf.kind !== "field" || leaf.shape.join() === shape.join();
    });
  }

  /** The source with what the data add to it, as a field that is given to the scope. */
  async #loaded(
    source: NodalValues,
    data: BoundaryData,
    bordered: BorderedInverse | undefined,
    scope: Scope,
    timer: Timer,
  ): Promise<{ field: Field; warnings: string[] }> {
    const { diffusion, singular } = this.#equation;
    const { kinetic } = this.separable;
    const { terms, rest } = data.loading(kinetic, bordered?.penalty);
    const space = bordered ? this.closed : this.grid;
    // Where it can, the pass that samples the source also adds the data that are formulas.
    const shared = isExpression(source) && space === this.closed && !singular && !diffusion;
    const extra = shared ? terms : [];
    const field = scope.own(
      await this.#sample(source, extra, bordered !== undefined, data.complex).catch(async (error: unknown) => {
        await data.requireFinite();
        throw error;
      }),
    );
    await timer.charge("setup");
    const warnings = singular ? [await this.#balance(field, data)] : [];
    if (diffusion) diffusion.load(field, data);
    else {
      if (!shared && terms.length > 0) space.assign(field, add(field, ...terms));
      rest(field);
    }
    return { field, warnings };
  }

  /** The source as a new field, on the closed grid or on that of the unknowns. An expression may take further `terms`. */
  async #sample(values: NodalValues, terms: readonly Expression[], closed: boolean, complex: boolean): Promise<Field> {
    const options = { key: "source", complex };
    const isFormula = isExpression(values) && leavesOf(values).every(({ kind }) => kind === "coordinate");
    if (!closed && this.closed !== this.grid && (isFormula || !this.#fitsClosed(values))) {
      return this.grid.sample(values, options);
    }
    const whole = isExpression(values) ? add(this.#closure.inward(values), ...terms) : values;
    const field = await this.closed.sample(whole, options);
    return closed || this.closed === this.grid ? field : scoped((scope) => this.#closure.restrict(scope.own(field)));
  }

  #balance(source: Field, data: BoundaryData): Promise<string> {
    const { diffusion } = this.#equation;
    const { kinetic } = this.separable;
    if (!diffusion) return data.balance(source, kinetic);
    return data.balanceWith(source, kinetic, (face, scope) => scope.own(diffusion.onFace(face)));
  }

  /** The equation as the linear-solve driver takes it. */
  #system(direct: boolean, bordered: BorderedInverse | undefined): LinearSystem {
    const equation = this.#equation;
    const { separable, diffusion, fractional, leastAlpha, singular } = equation;
    return {
      method: direct
        ? { kind: "direct", ...directMethod(equation, bordered) }
        : { kind: "krylov", ...krylovIteration(equation) },
      scale: (diffusion?.mean ?? 1) * separable.zeroPoint ** (fractional?.exponent ?? 1),
      resonanceMend:
        !bordered && separable.potentialMinimum + leastAlpha < 0 ? "Move it off with a constant term" : undefined,
      project: singular ? (solution) => centre(this.grid, solution) : undefined,
    };
  }
}

/** The operator αu − Σₖ κₖ ∂ₖ(a ∂ₖu) on a grid, or αu + (−Σₖ κₖ ∂ₖ²)ˢ u. */
export function poisson(grid: Grid, options: PoissonOptions = {}): Promise<Poisson> {
  return scoped(async (scope) => {
    const parts: Owned[] = [];
    const equation = await equationOf(grid, options, (part) => {
      parts.push(part);
      return scope.keep(part);
    });
    return new Poisson(equation, parts, options.constants);
  });
}
