import { abs2, add, call, type Expression, type Field, mul, sub, type Variable, variable } from "@sem/core";
import { tiles } from "@sem/core/internal";
import type { Projection, RitzStep } from "./rayleigh-ritz.js";
import type { Workspace } from "./workspace.js";

/** A field and its image under the operator. */
export interface Pair {
  value: Field;
  image: Field;
}

/** One vector of the block. Between steps `w.image` holds its residual. */
export interface Column {
  /** The Ritz vector. */
  readonly x: Pair;
  /** The preconditioned residual. */
  readonly w: Pair;
}

/** A pair whose image is still to become keep·image + (shift + potential)·value. */
export interface Unfinished {
  readonly pair: Pair;
  readonly keep: number;
  readonly shift: number;
}

type Values = Record<string, number | Field>;
type Assignment = readonly [Variable, Expression];

/** No kernel binds more than three tiles of fields. */
const TILE = 6;
/** Up to this many columns, one kernel holds all their fields and updates them in place. */
const FUSED_COLUMNS = 3;
const PARTS = ["value", "image"] as const;

/** The fields that a block of this many columns holds. */
export function blockArrays(columns: number, keepsMoves: boolean): number {
  const pairs = keepsMoves ? 3 : 2;
  const spares = columns > FUSED_COLUMNS ? pairs - 1 : 0;
  return columns * (2 * pairs + spares);
}

/** The vectors of a run, with their inner products and linear combinations, in as few passes as the tiles allow. */
export class Block {
  readonly columns: Column[] = [];
  /** Room for the orthonormal directions p in which the block last moved, if it keeps them. */
  readonly moves: Pair[] = [];
  readonly #keepsMoves: boolean;
  readonly #space: Workspace;
  readonly #potential: Expression;
  readonly #width: number;
  /** Where a tiled combination goes, since it cannot overwrite its sources. */
  readonly #spares: Field[] = [];

  /** `potential` is that of {@link Unfinished}. */
  constructor(space: Workspace, potential: Expression, keepsMoves: boolean) {
    this.#keepsMoves = keepsMoves;
    this.#space = space;
    this.#potential = potential;
    this.#width = space.complex ? 2 : 1;
  }

  /** Allocates up to `size` columns. */
  grow(size: number): void {
    const pair = (): Pair => ({ value: this.#space.field(), image: this.#space.field() });
    while (this.columns.length < size) this.columns.push({ x: pair(), w: pair() });
    while (this.#keepsMoves && this.moves.length < size) this.moves.push(pair());
    while (size > FUSED_COLUMNS && this.#spares.length < size + this.moves.length)
      this.#spares.push(this.#space.field());
  }

  /** Finishes the images of `fresh`, and gives the inner products of the basis `known`, `fresh`. */
  async project(known: readonly Pair[], fresh: readonly Unfinished[]): Promise<Projection> {
    const basis = [...known, ...fresh.map(({ pair }) => pair)];
    const width = this.#width;
    const [gram, energy] = [0, 1].map(() => range(width * basis.length, () => new Float64Array(width * basis.length)));
    const measure = async (rows: readonly number[], columns: readonly number[]): Promise<void> => {
      const diagonal = rows === columns;
      const values: Values = {};
      rows.forEach((index, i) => {
        const { keep = 1, shift = 0 } = fresh[index - known.length] ?? {};
        Object.assign(values, { [`keep${i}`]: keep, [`shift${i}`]: shift });
        for (const part of PARTS) values[`${part}${i}`] = basis[index][part];
      });
      for (const [j, index] of columns.entries()) values[`other${j}`] = basis[index].value;
      const finished = diagonal ? rows.filter((index) => index < known.length).length : rows.length;
      const sums = await this.#innerProducts(rows.length, diagonal ? 0 : columns.length, finished, values);
      rows.forEach((row, i) => {
        for (let j = diagonal ? i : 0; j < columns.length; j++) {
          this.#enter(gram, row, columns[j], sums[`gram re ${i} ${j}`], sums[`gram im ${i} ${j}`]);
          this.#enter(energy, row, columns[j], sums[`energy re ${i} ${j}`], sums[`energy im ${i} ${j}`]);
        }
      });
    };
    const groups = 2 * basis.length <= 3 * TILE ? [[...basis.keys()]] : tiles([...basis.keys()], TILE);
    // The diagonal tiles are enqueued first, because they finish the images.
    await Promise.all([
      ...groups.map((rows) => measure(rows, rows)),
      ...groups.flatMap((rows, k) => groups.slice(k + 1).map((columns) => measure(rows, columns))),
    ]);
    return { width, gram, energy };
  }

  /** Forms the step's vectors x and moves p from `basis`, in the first columns. Gives the norms of the residuals. */
  async advance(basis: readonly Pair[], { values, vectors, moves }: RitzStep): Promise<number[]> {
    const columns = this.columns.slice(0, vectors.length);
    const targets = [...columns.map(({ x }) => x), ...this.moves.slice(0, moves.length)];
    const combinations = [...vectors, ...moves];
    if (this.columns.length <= FUSED_COLUMNS) return this.#advanceAtOnce(basis, targets, combinations, values);
    for (const part of PARTS) {
      const sources = basis.map((pair) => pair[part]);
      this.#combine(sources, combinations);
      targets.forEach((pair, j) => {
        [pair[part], this.#spares[j]] = [this.#spares[j], pair[part]];
      });
    }
    const kernel = this.#space.kernel("residual", () => {
      const residual = sub(variable("image"), mul(variable("ritz"), variable("value")));
      return { assign: [[variable("r"), residual]], sums: { square: mul(abs2(residual), this.#space.weight) } };
    });
    const sums = columns.map(({ x, w }, j) => kernel.reduce({ ...x, r: w.image, ritz: values[j] }));
    return (await Promise.all(sums)).map(({ square }) => Math.sqrt(square / this.#space.grid.size));
  }

  /** ⟨valueᵢ, otherⱼ⟩ and ⟨imageᵢ, otherⱼ⟩. Without `others`, the upper triangle among the values themselves. */
  #innerProducts(rows: number, others: number, finished: number, values: Values): Promise<Record<string, number>> {
    const { weight, complex } = this.#space;
    const kernel = this.#space.kernel(`products ${rows} ${others} ${finished}`, () => {
      const [value, image, keep, shift] = ["value", "image", "keep", "shift"].map((name) => variables(name, rows));
      const images = image.map((field, i) =>
        i < finished ? field : add(mul(keep[i], field), mul(add(shift[i], this.#potential), value[i])),
      );
      const weighted = (others ? variables("other", others) : value).map((field) => mul(weight, field));
      const sums: Record<string, Expression> = {};
      for (const [name, lefts] of Object.entries({ gram: value, energy: images })) {
        lefts.forEach((left, i) => {
          for (let j = others ? 0 : i; j < weighted.length; j++) {
            const product = mul(call("conj", left), weighted[j]);
            sums[`${name} re ${i} ${j}`] = call("real", product);
            if (complex && (others || i < j)) sums[`${name} im ${i} ${j}`] = call("imag", product);
          }
        });
      }
      return { assign: image.map((field, i): Assignment => [field, images[i]]).slice(finished), sums };
    });
    return kernel.reduce(values);
  }

  /** Sets the entry re + i·im of a Hermitian matrix, and its mirror image, from sums over the nodes. */
  #enter(matrix: readonly Float64Array[], row: number, column: number, re: number, im: number = 0): void {
    const width = this.#width;
    for (let a = 0; a < width; a++) {
      for (let b = 0; b < width; b++) {
        const [i, j] = [width * row + a, width * column + b];
        matrix[i][j] = matrix[j][i] = (a === b ? re : (a - b) * im) / this.#space.grid.size;
      }
    }
  }

  async #advanceAtOnce(
    basis: readonly Pair[],
    targets: readonly Pair[],
    combinations: readonly Float64Array[],
    ritz: readonly number[],
  ): Promise<number[]> {
    const kernel = this.#space.kernel(`advance ${basis.length} ${targets.length} ${ritz.length}`, () => {
      const assign: Assignment[] = [];
      const sums: Record<string, Expression> = {};
      for (const j of targets.keys()) {
        const [value, image] = PARTS.map((part) => add(...this.#terms(variables(part, basis.length), j)));
        assign.push([variable(`new value${j}`), value], [variable(`new image${j}`), image]);
        if (j >= ritz.length) continue;
        const residual = sub(image, mul(variable(`ritz${j}`), value));
        assign.push([variable(`r${j}`), residual]);
        sums[j] = mul(abs2(residual), this.#space.weight);
      }
      return { assign, sums };
    });
    const values = this.#coefficients(combinations, [...basis.keys()]);
    for (const part of PARTS) {
      for (const [i, pair] of basis.entries()) values[`${part}${i}`] = pair[part];
      for (const [j, pair] of targets.entries()) values[`new ${part}${j}`] = pair[part];
    }
    for (const j of ritz.keys()) Object.assign(values, { [`ritz${j}`]: ritz[j], [`r${j}`]: this.columns[j].w.image });
    const sums = await kernel.reduce(values);
    return ritz.map((_, j) => Math.sqrt(sums[j] / this.#space.grid.size));
  }

  /** spareⱼ ← Σᵢ combinations[j][i]·sourceᵢ. */
  #combine(sources: readonly Field[], combinations: readonly Float64Array[]): void {
    for (const targets of tiles([...combinations.keys()], TILE)) {
      const tile = targets.map((j) => combinations[j]);
      for (const group of tiles([...sources.keys()], 2 * TILE)) {
        const adds = group[0] > 0;
        const kernel = this.#space.kernel(`combine ${targets.length} ${group.length} ${adds}`, () => ({
          assign: variables("target", targets.length).map(
            (target, j): Assignment => [
              target,
              add(adds ? target : 0, ...this.#terms(variables("source", group.length), j)),
            ],
          ),
        }));
        const values = this.#coefficients(tile, group);
        for (const [i, index] of group.entries()) values[`source${i}`] = sources[index];
        for (const [j, index] of targets.entries()) values[`target${j}`] = this.#spares[index];
        kernel.run(values);
      }
    }
  }

  /** Each source times its coefficient in combination j. */
  #terms(sources: readonly Expression[], j: number): Expression[] {
    return sources.map((source, i) => {
      const [re, im] = variables(`c ${i} ${j} `, 2);
      return mul(this.#space.complex ? call("complex", re, im) : re, source);
    });
  }

  /** The values of the variables of `#terms`, for the given places in the basis. */
  #coefficients(combinations: readonly Float64Array[], places: readonly number[]): Values {
    const values: Values = {};
    combinations.forEach((coefficients, j) => {
      places.forEach((place, i) => {
        for (let k = 0; k < this.#width; k++) values[`c ${i} ${j} ${k}`] = coefficients[this.#width * place + k];
      });
    });
    return values;
  }
}

function range<T>(length: number, item: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => item(index));
}

function variables(prefix: string, count: number): Variable[] {
  return range(count, (index) => variable(`${prefix}${index}`));
}
