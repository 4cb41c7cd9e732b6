import type { Precision, Share } from "@sem/core";
import { evenPart, type Split } from "./split.js";
import { fetch, route, type Site, store, type Tile, withBuffers } from "./tiles.js";

/** A panel is a quarter of the share, within these bounds: a round costs some time, and a panel should stay in the cache. */
const [LEAST_ENTRIES, MOST_ENTRIES] = [2 ** 16, 2 ** 19];
/** A panel grows to keep a message above this many entries, its rows above this many, and the rounds below this many. */
const [MESSAGE_ENTRIES, ROW_ENTRIES, ROUNDS] = [2 ** 12, 32, 256];

/** A spread array, and the buffers of this rank's share: one, or two if it is complex. */
export interface Planes {
  readonly split: Split;
  readonly buffers: readonly unknown[];
}

/**
 * The all-to-all transpose. An array is seen as a matrix whose rows are the leading axes, and each rank takes some of the
 * columns, with all their rows. That goes a panel at a time, so that it works in place and takes little memory.
 */
export class Panels {
  /** The groups of columns in a panel. The last may fill only some of them. */
  readonly groups: number;
  readonly #site: Site;
  readonly #precision: Precision;
  readonly #rounds: number;
  readonly #total: number;
  readonly #group: number;

  /** The columns are `total` groups of `group`, and no group is parted. */
  constructor(site: Site, precision: Precision, rows: number, total: number, group: number = 1) {
    const most = Math.ceil(total / site.job.size);
    const quarter = Math.min((most * rows * group) / 4, MOST_ENTRIES);
    const entries = Math.max(quarter, LEAST_ENTRIES, site.job.size * MESSAGE_ENTRIES);
    // Long rows must not make a panel of most of the share.
    const wide = Math.min(Math.ceil(ROW_ENTRIES / group), Math.ceil(most / 8));
    this.#rounds = Math.min(Math.ceil(most / Math.max(Math.floor(entries / (rows * group)), wide)), ROUNDS);
    this.groups = Math.ceil(most / this.#rounds);
    this.#site = site;
    this.#precision = precision;
    this.#total = total;
    this.#group = group;
  }

  /** The groups that each of this rank's panels starts with and has room for. */
  get own(): Share[] {
    return Array.from({ length: this.#rounds }, (_, round) => this.#groupsOf(this.#site.job.rank, round))
      .filter(({ count }) => count > 0)
      .map(({ offset }) => ({ offset, count: this.groups }));
  }

  /**
   * Takes each panel of `input` through `work` to `output`. With `apart`, `work` gets buffers for the result beside those
   * of the panel, and with `adds` they hold the output's values.
   */
  run(
    input: Planes,
    output: Planes,
    work: (round: number, panel: readonly unknown[], result: readonly unknown[]) => void,
    { apart = false, adds = false }: { readonly apart?: boolean; readonly adds?: boolean } = {},
  ): Promise<void> {
    const [site, precision, group] = [this.#site, this.#precision, this.#group];
    const [width, stride] = [this.#total * group, this.groups * group];
    const rowsOf = ({ split }: Planes): number => (split.rows * split.columns) / width;
    return withBuffers(site, precision, async (allocate) => {
      const panel = input.buffers.map(() => allocate(rowsOf(input) * stride));
      const result = apart ? output.buffers.map(() => allocate(rowsOf(output) * stride)) : panel;
      for (let round = 0; round < this.#rounds; round++) {
        const routeOf = (planes: Planes): ReturnType<typeof route> =>
          route(site.job, planes.split, width, (rank): Tile => {
            const { offset, count } = this.#groupsOf(rank, round);
            const columns = { offset: offset * group, count: count * group };
            return { rows: [{ offset: 0, count: rowsOf(planes) }], columns, stride };
          });
        const there = routeOf(input);
        const back = apart ? routeOf(output) : there;
        for (const [k, buffer] of input.buffers.entries()) await fetch(site, precision, there, buffer, panel[k]);
        if (adds)
          for (const [k, buffer] of output.buffers.entries()) await fetch(site, precision, back, buffer, result[k]);
        if (there.ofTile.length > 0) work(round, panel, result);
        for (const [k, buffer] of output.buffers.entries()) await store(site, precision, back, buffer, result[k]);
      }
    });
  }

  #groupsOf(rank: number, round: number): Share {
    const { offset, count } = evenPart(this.#total, this.#site.job.size, rank);
    const done = round * this.groups;
    return { offset: offset + done, count: Math.max(Math.min(count - done, this.groups), 0) };
  }
}
