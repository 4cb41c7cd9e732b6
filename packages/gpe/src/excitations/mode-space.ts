import {
  abs2,
  add,
  call,
  type Expression,
  type Field,
  mul,
  PRECISIONS,
  Resource,
  type Scope,
  scoped,
  sub,
  variable,
} from "@sem/core";
import { tiles } from "@sem/core/internal";
import { symmetricEigen } from "@sem/direct/internal";
import { type Condensate, type Pass, valuesOf } from "../state/condensate.js";

/** An oscillation δ = p·cos ωt − q·sin ωt, with Mp = −iω·q and Mq = iω·p. p and q are coefficients of the real basis. */
export interface Mode {
  readonly frequency: number;
  readonly p: Float64Array;
  readonly q: Float64Array;
}

/** A vector s of the basis, with Ms and M(is). M is linear over the reals only. */
type Column = readonly [Field, Field, Field];

const I: Expression = call("complex", 0, 1);
/** Fields in one pass. */
const TILE = 8;

/**
 * An orthonormal basis of complex fields that are orthogonal to the state in each group, which leaves out the phases and
 * the populations. Its real basis is s₀, is₀, s₁, is₁, …
 */
export class ModeSpace extends Resource {
  readonly #state: Condensate;
  readonly #levels: Record<string, number>;
  readonly #passes = new Map<string, Pass<string>>();
  readonly #work: Field;
  #columns: Column[] = [];
  /** Re⟨eᵢ, Meⱼ⟩ for j ≤ i. */
  #rows: Float64Array[] = [];

  constructor(state: Condensate, levels: readonly number[]) {
    super();
    this.#state = state;
    this.#levels = valuesOf("level", levels);
    this.#work = state.field();
    this.own({ dispose: () => this.#free(this.#columns) });
  }

  get size(): number {
    return this.#columns.length;
  }

  /** Adds what is new in `field`, which is overwritten. */
  async add(field: Field): Promise<void> {
    const { grid } = this.#state;
    const x = variable("x");
    const normalize = async (): Promise<number> => {
      const { square } = await this.#pass("square", () => ({ integrals: { square: abs2(x) } }))({ x: field });
      await this.#pass("scale", () => ({ assign: [[x, mul(variable("a"), x)]] }))({ x: field, a: square ** -0.5 });
      return Math.sqrt(square);
    };
    if (!((await normalize()) > 0)) return;
    const basis = this.#columns.map(([s]) => s);
    for (let round = 0; round < 2; round++) {
      await this.#deflate(field);
      this.#accumulate(
        field,
        basis,
        (await this.#overlaps(basis, field)).map((value) => -value),
        1,
      );
      if (!((await normalize()) > 1e4 * PRECISIONS[grid.precision].epsilon)) return;
    }
    const column: Field[] = [];
    try {
      while (column.length < 3) column.push(grid.field({ complex: true }));
    } finally {
      this.#columns.push(column as unknown as Column);
    }
    this.#accumulate(column[0], [field], Float64Array.of(1, 0), 0);
    for (const part of [0, 1]) {
      this.#accumulate(this.#work, [field], Float64Array.of(1 - part, part), 0);
      await this.#applyHessian(this.#work, column[1 + part]);
      this.#rows.push(await this.#overlaps([...basis, column[0]], column[1 + part]));
    }
  }

  /** The lowest modes of the projected problem. There are none if M has a negative eigenvalue. */
  modes(count: number): Mode[] | undefined {
    const n = this.#rows.length;
    const matrix = (entry: (i: number, j: number) => number): Parameters<typeof symmetricEigen>[0] => ({
      rows: n,
      columns: n,
      values: new Float64Array(n * n).map((_, k) => entry(Math.floor(k / n), k % n)),
    });
    const { values, vectors } = symmetricEigen(matrix((i, j) => this.#rows[i][j] ?? 0));
    const noise = 1e3 * PRECISIONS[this.#state.grid.precision].epsilon * values[n - 1];
    if (values[0] < -Math.max(noise, 1e-6)) return undefined;
    const roots = values.map((value) => Math.sqrt(Math.max(value, noise / 1e3)));
    const row = (k: number): Float64Array => vectors.subarray(k * n, (k + 1) * n);
    const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, k) => sum + value * b[k], 0);
    // In the eigenvectors of M, S = M^½·i·M^½ is antisymmetric, and −S² has each ω² twice.
    const S = Array.from(roots, (root, i) =>
      roots.map(
        (other, j) =>
          root * other * row(i).reduce((sum, value, k) => sum + (k % 2 ? value : -value) * vectors[j * n + (k ^ 1)], 0),
      ),
    );
    const squares = symmetricEigen(matrix((i, j) => (j > i ? 0 : dot(S[i], S[j]))));
    const taken: Float64Array[] = [];
    const modes: Mode[] = [];
    for (let k = 0; k < n && modes.length < count; k++) {
      const a = squares.vectors.slice(k * n, (k + 1) * n);
      for (const other of taken) {
        const share = dot(other, a);
        for (let i = 0; i < n; i++) a[i] -= share * other[i];
      }
      const length = Math.hypot(...a);
      if (length < 0.3) continue;
      const first = a.map((value) => value / length);
      const image = Float64Array.from(S, (line) => dot(line, first));
      const frequency = Math.hypot(...image);
      const second = image.map((value) => value / frequency);
      taken.push(first, second);
      const [p, q] = [first, second].map((y) =>
        y.map((_, i) => y.reduce((sum, value, m) => sum + (value / roots[m]) * vectors[m * n + i], 0)),
      );
      const size = Math.hypot(...p, ...q);
      modes.push({ frequency, p: p.map((value) => value / size), q: q.map((value) => value / size) });
    }
    return modes;
  }

  /** Two ways to fill a field, with Mp + iωq and with Mq − iωp. */
  residuals({ frequency, p, q }: Mode): ((target: Field) => void)[] {
    const images = this.#columns.flatMap(([, ...both]) => both);
    const basis = this.#columns.map(([s]) => s);
    return [[p, q, 1] as const, [q, p, -1] as const].map(([own, other, sign]) => (target) => {
      this.#accumulate(
        target,
        images,
        new Float64Array(2 * own.length).map((_, k) => (k % 2 ? 0 : own[k / 2])),
        0,
      );
      this.#accumulate(
        target,
        basis,
        other.map((_, k) => sign * frequency * (k % 2 ? other[k - 1] : -other[k + 1])),
        1,
      );
    });
  }

  /** Fills a field with a combination of the real basis. */
  combine(coefficients: Float64Array, target: Field): void {
    this.#accumulate(
      target,
      this.#columns.map(([s]) => s),
      coefficients,
      0,
    );
  }

  /** p and q of each mode, in new fields that are given to the scope. */
  fieldsOf(modes: readonly Mode[], scope: Scope): Field[] {
    return modes
      .flatMap(({ p, q }) => [p, q])
      .map((coefficients) => {
        const field = scope.own(this.#state.grid.field({ complex: true }));
        this.combine(coefficients, field);
        return field;
      });
  }

  /** Keeps only the span of these modes. */
  shrink(modes: readonly Mode[]): Promise<void> {
    return scoped(async (scope) => {
      const kept = this.fieldsOf(modes, scope);
      this.#free(this.#columns.splice(0));
      this.#rows = [];
      for (const field of kept) await this.add(field);
    });
  }

  async #applyHessian(input: Field, output: Field): Promise<void> {
    const state = this.#state;
    const { H, u, repulsion, origin, unit } = state;
    H.apply(input, output);
    repulsion.respond(input);
    const [x, y] = [variable("x"), variable("y")];
    const diagonal = sub(repulsion.potential, add(origin / unit, state.byGroup("level")));
    const image = add(mul(y, 1 / unit), mul(diagonal, x), mul(repulsion.change(u, x), u));
    await this.#pass("hessian", () => ({ assign: [[y, image]] }))({ x: input, y: output, ...this.#levels });
    await this.#deflate(output);
  }

  /** Removes the share of the state from each group. */
  async #deflate(field: Field): Promise<void> {
    const state = this.#state;
    const x = variable("x");
    const [re, im] = await Promise.all(
      (["real", "imag"] as const).map(async (part) => {
        const integrals = state.overGroups(call(part, mul(call("conj", state.u), x)));
        const sums = await this.#pass(part, () => ({ integrals }))({ x: field });
        return valuesOf(
          part,
          state.groups.map(({ share }, j) => sums[j] / share),
        );
      }),
    );
    const share = add(state.byGroup("real"), mul(I, state.byGroup("imag")));
    await this.#pass("deflate", () => ({ assign: [[x, sub(x, mul(share, state.u))]] }))({ x: field, ...re, ...im });
  }

  /** The real and imaginary parts of ⟨fieldsₖ, x⟩, in turn. */
  async #overlaps(fields: readonly Field[], x: Field): Promise<Float64Array> {
    const sums = await Promise.all(
      tiles(fields, TILE).map((tile) => {
        const parts = tile.flatMap((_, k) =>
          (["real", "imag"] as const).map((part) => call(part, mul(call("conj", variable(`${k}`)), variable("x")))),
        );
        return this.#pass(`overlaps ${tile.length}`, () => ({ integrals: Object.fromEntries(parts.entries()) }))({
          ...Object.fromEntries(tile.entries()),
          x,
        });
      }),
    );
    return Float64Array.from(sums.flatMap((values) => Object.values(values)));
  }

  /** x ← keep·x + Σ coefficient·field, with the real and imaginary parts of the coefficients in turn. */
  #accumulate(x: Field, fields: readonly Field[], coefficients: Float64Array, keep: 0 | 1): void {
    tiles(fields, TILE).forEach((tile, index) => {
      const adds = keep === 1 || index > 0;
      const terms = (): Expression[] =>
        tile.map((_, k) => mul(call("complex", variable(`c${2 * k}`), variable(`c${2 * k + 1}`)), variable(`${k}`)));
      const pass = this.#pass(`sum ${tile.length} ${adds}`, () => ({
        assign: [[variable("x"), add(adds ? variable("x") : 0, ...terms())]],
      }));
      const own = [...coefficients.subarray(2 * TILE * index, 2 * TILE * (index + 1))];
      pass({ ...Object.fromEntries(tile.entries()), ...valuesOf("c", own), x });
    });
  }

  #pass(name: string, spec: () => Parameters<Condensate["pass"]>[0]): Pass<string> {
    const pass = this.#passes.get(name) ?? this.#state.pass(spec());
    this.#passes.set(name, pass);
    return pass;
  }

  #free(columns: readonly (readonly Field[])[]): void {
    for (const field of columns.flat()) field.dispose();
  }
}
