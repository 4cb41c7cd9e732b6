import { isSparse, type Matrix, type Share, sparseMatrix } from "@sem/core";
import { type PreparedProduct, type ProductSpec, sizeOf } from "@sem/core/driver";
import { evenPart, type Split } from "./split.js";
import { fetch, type Route, route, type Site, store, withBuffers } from "./tiles.js";

/** Beside its shares, a rank has room for this part of one, or for this many entries. */
const [SPARE_PART, FEW_ENTRIES] = [1 / 8, 2 ** 16];
/** Up to this many rows are fetched even by a rank that holds fewer, if it has room. */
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
  /** The rows in a share, and those that a rank has room for beside it. */
  readonly #share: number;
  readonly #room: number;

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
    this.#share = Math.max(rows, sizeOf(from.shape.slice(0, spec.axis + 1))) / size;
    this.#room = Math.max(SPARE_PART * this.#share, FEW_ENTRIES / sizeOf(to.shape.slice(spec.axis + 1)));
  }

  /** Whether no rank takes in more than its share, and each has room for the rows that it makes for others. */
  get isThin(): boolean {
    const most = Math.max(this.#share, FEW_ROWS);
    const fits = (runs: readonly Share[]): boolean => total(runs) <= Math.min(2 * most, this.#room);
    return (
      this.#room >= 1 &&
      this.#fetched.every((runs) => total(runs) <= most) &&
      (this.#hasWholeRows(this.#to) || this.#made.every(fits))
    );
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
    const batch = Math.max(Math.floor(this.#room), 1);
    const rounds = Math.ceil(this.#fetched.reduce((most, runs) => Math.max(most, total(runs)), 1) / batch);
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
    const batches = Array.from({ length: rounds }, (_, round) => {
      const rows = this.#fetched.map((runs) => stretch(runs, round * batch, batch));
      const adds = accumulate || ofOwn !== undefined || round > 0;
      return { inward: routeOf(this.#from, rows), ofFetched: product(rows[rank], adds) };
    });
    // Rows that have no entries are zero all the same, so they are made from a row that is never read.
    const ofNothing = ofOwn || total(fetched) > 0 ? undefined : product([{ offset: -1, count: 1 }], accumulate);
    return (input, output) =>
      withBuffers(site, precision, async (allocate) => {
        const newHalo = (): unknown => allocate(Math.max(Math.min(total(fetched), batch), ofNothing ? 1 : 0) * width);
        // In place, all must be fetched before any is overwritten.
        const inPlace = input === output;
        const halos = inPlace ? batches.map(newHalo) : new Array(rounds).fill(newHalo());
        const result = outward ? allocate(total(made) * width) : output;
        if (outward && accumulate) await fetch(site, precision, outward, output, result);
        const bring = (round: number): Promise<void> =>
          fetch(site, precision, batches[round].inward, input, halos[round]);
        if (inPlace) for (const round of batches.keys()) await bring(round);
        ofOwn?.run(input, result);
        ofNothing?.run(halos[0], result);
        for (const [round, { ofFetched }] of batches.entries()) {
          if (!inPlace) await bring(round);
          ofFetched?.run(halos[round], result);
        }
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

/** Up to `count` of the rows, after the first `skipped`. */
function stretch(runs: readonly Share[], skipped: number, count: number): Share[] {
  let before = -skipped;
  return runs.flatMap((run) => {
    const [start, end] = [Math.max(-before, 0), Math.min(count - before, run.count)];
    before += run.count;
    return start < end ? [{ offset: run.offset + start, count: end - start }] : [];
  });
}

function indicesOf(runs: readonly Share[]): number[] {
  return runs.flatMap(({ offset, count }) => Array.from({ length: count }, (_, k) => offset + k));
}

function append(runs: Share[], index: number): void {
  const last = runs.at(-1);
  if (last && last.offset + last.count === index) runs[runs.length - 1] = { ...last, count: last.count + 1 };
  else runs.push({ offset: index, count: 1 });
}
