import { isSparse, type Matrix, type Share, sparseMatrix } from "@sem/core";
import { type PreparedProduct, type ProductSpec, sizeOf } from "@sem/core/driver";
import { evenPart, type Split } from "./split.js";
import { fetch, type Route, route, type Site, store, withBuffers } from "./tiles.js";

/** A rank may fetch this many rows even if it holds fewer. */
const FEW_ROWS = 4;
const NONE: Share = { offset: 0, count: 0 };

/**
 * A product along a split axis, in which each rank makes some rows of the output and fetches only the rows of the input
 * that those need. A row is one index of that axis and of the axes before it. For a banded matrix, and so for every
 * step of a line solve, these are the rows at the interfaces between the ranks.
 */
export class Halo {
  readonly #site: Site;
  readonly #spec: ProductSpec;
  readonly #from: Split;
  readonly #to: Split;
  /** For each rank, the rows of the output that it makes, and those of the input that it fetches. */
  readonly #made: Share[][];
  readonly #fetched: Share[][];

  constructor(site: Site, spec: ProductSpec, from: Split, to: Split) {
    this.#site = site;
    this.#spec = spec;
    this.#from = from;
    this.#to = to;
    const { size } = site.job;
    const ranks = Array.from({ length: size }, (_, rank) => rank);
    const rows = sizeOf(to.shape.slice(0, spec.axis + 1));
    const followsInput = !this.#hasWholeRows(to) && this.#hasWholeRows(from) && isSparse(spec.matrix);
    this.#made = followsInput ? this.#nearInput(rows) : ranks.map((rank) => [evenPart(rows, size, rank)]);
    this.#fetched = ranks.map((rank) => this.#needs(this.#made[rank], this.#held(rank)));
  }

  /** Whether no rank takes in or makes much more than its share. */
  get isThin(): boolean {
    const share = (split: Split): number => sizeOf(split.shape.slice(0, this.#spec.axis + 1)) / this.#site.job.size;
    const most = Math.max(share(this.#from), share(this.#to), FEW_ROWS);
    return this.#fetched.every((runs) => total(runs) <= most) && this.#made.every((runs) => total(runs) <= 2 * most);
  }

  /** Prepares this rank's part, and gives what runs it on the buffers of its shares. */
  prepare(local: (spec: ProductSpec) => PreparedProduct<unknown>): (input: unknown, output: unknown) => Promise<void> {
    const site = this.#site;
    const { shape, precision, axis, accumulate } = this.#spec;
    const { rank } = site.job;
    const width = sizeOf(shape.slice(axis + 1));
    const [made, fetched, held] = [this.#made[rank], this.#fetched[rank], this.#held(rank)];
    const routeOf = (split: Split, rows: readonly Share[][]): Route =>
      route(site.job, split, width, (peer) => ({
        rows: rows[peer],
        columns: { offset: 0, count: width },
        stride: width,
      }));
    const inward = routeOf(this.#from, this.#fetched);
    const outward = this.#hasWholeRows(this.#to) ? undefined : routeOf(this.#to, this.#made);
    const product = (columns: readonly Share[], adds: boolean): PreparedProduct<unknown> | undefined =>
      total(made) > 0 && total(columns) > 0
        ? local({
            shape: [total(columns), width],
            precision,
            axis: 0,
            matrix: this.#part(made, columns),
            accumulate: adds,
          })
        : undefined;
    const ofOwn = product([held], accumulate);
    const ofFetched = product(fetched, accumulate || ofOwn !== undefined);
    // Rows that have no entries are zero all the same, so they are made from a row that is never read.
    const ofNothing = ofOwn || ofFetched ? undefined : product([{ offset: -1, count: 1 }], accumulate);
    return (input, output) =>
      withBuffers(site, precision, async (allocate) => {
        const halo = allocate(Math.max(total(fetched), ofNothing ? 1 : 0) * width);
        const result = outward ? allocate(total(made) * width) : output;
        await fetch(site, precision, inward, input, halo);
        if (outward && accumulate) await fetch(site, precision, outward, output, result);
        ofOwn?.run(input, result);
        (ofFetched ?? ofNothing)?.run(halo, result);
        if (outward) await store(site, precision, outward, output, result);
      });
  }

  #hasWholeRows(split: Split): boolean {
    return split.axes === this.#spec.axis + 1;
  }

  /** The rows of the input that a rank can use where they are. */
  #held(rank: number): Share {
    return this.#hasWholeRows(this.#from) ? evenPart(this.#from.rows, this.#site.job.size, rank) : NONE;
  }

  /** Gives each row of the output to the rank that holds the middle of what it needs. */
  #nearInput(rows: number): Share[][] {
    const made: Share[][] = Array.from({ length: this.#site.job.size }, () => []);
    let rank = 0;
    for (let row = 0; row < rows; row++) {
      const columns: number[] = [];
      this.#entries(row, (column) => columns.push(column));
      const middle = columns[columns.length >> 1] ?? this.#held(rank).offset;
      while (middle < this.#held(rank).offset) rank--;
      while (middle >= this.#held(rank).offset + this.#held(rank).count) rank++;
      append(made[rank], row);
    }
    return made;
  }

  /** The rows of the input that some rows of the output need, beyond those that are held. */
  #needs(made: readonly Share[], held: Share): Share[] {
    const { matrix } = this.#spec;
    const needed = new Set<number>();
    const add = (column: number): void => {
      if (column < held.offset || column >= held.offset + held.count) needed.add(column);
    };
    for (const { offset, count } of made) {
      for (let row = offset; row < offset + count; row++) {
        // All rows of a dense block need the same.
        if (isSparse(matrix) || row === offset || row % matrix.rows === 0) this.#entries(row, add);
      }
    }
    const runs: Share[] = [];
    for (const column of Float64Array.from(needed).sort()) append(runs, column);
    return runs;
  }

  /** Visits a row of the block-diagonal matrix that has the matrix once for each index of the axes before its own. */
  #entries(row: number, visit: (column: number, value: number) => void): void {
    const { matrix } = this.#spec;
    const { rows, columns, values } = matrix;
    const [first, i] = [Math.floor(row / rows) * columns, row % rows];
    if (!isSparse(matrix)) for (let j = 0; j < columns; j++) visit(first + j, values[i * columns + j]);
    else
      for (let k = matrix.rowStart[i]; k < matrix.rowStart[i + 1]; k++) visit(first + matrix.columnIndex[k], values[k]);
  }

  /** Some rows and columns of that matrix. */
  #part(rowRuns: readonly Share[], columnRuns: readonly Share[]): Matrix {
    const [rows, columns] = [indicesOf(rowRuns), indicesOf(columnRuns)];
    const places = new Map(columns.map((column, k) => [column, k]));
    const fill = (put: (row: number, column: number, value: number) => void): void => {
      for (const [i, row] of rows.entries()) {
        this.#entries(row, (column, value) => {
          const j = places.get(column);
          if (j !== undefined) put(i, j, value);
        });
      }
    };
    const { shape, axis, matrix } = this.#spec;
    if (isSparse(matrix) || sizeOf(shape.slice(0, axis)) > 1) return sparseMatrix(rows.length, columns.length, fill);
    const values = new Float64Array(rows.length * columns.length);
    fill((i, j, value) => {
      values[i * columns.length + j] = value;
    });
    return { rows: rows.length, columns: columns.length, values };
  }
}

function total(runs: readonly Share[]): number {
  return runs.reduce((sum, { count }) => sum + count, 0);
}

function indicesOf(runs: readonly Share[]): number[] {
  return runs.flatMap(({ offset, count }) => Array.from({ length: count }, (_, k) => offset + k));
}

function append(runs: Share[], index: number): void {
  const last = runs.at(-1);
  if (last && last.offset + last.count === index) runs[runs.length - 1] = { ...last, count: last.count + 1 };
  else runs.push({ offset: index, count: 1 });
}
