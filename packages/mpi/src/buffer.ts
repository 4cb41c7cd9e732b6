import type { HalfFormat, Layout, Precision, Share, Values } from "@sem/core";
import { newValues } from "@sem/core/driver";
import { Split } from "./split.js";
import { fetch, route, type Site } from "./tiles.js";

/** One real array, of which this rank holds a share. */
export class SpreadBuffer {
  /** As it is after all steps that have been enqueued. */
  split: Split;
  /** The local backend's buffer, as it is for the step that runs. An empty share has none. */
  local: unknown;
  readonly #site: Site;
  readonly #precision: Precision;
  readonly #storage?: HalfFormat;

  constructor(site: Site, { shape, precision }: Layout, storage?: HalfFormat) {
    const split = new Split(shape, site.job);
    this.split = split;
    this.#site = site;
    this.#precision = precision;
    this.#storage = storage;
    site.job.queue.run(() => {
      this.local = this.#allocate(split);
    });
  }

  get share(): Share {
    return this.split.shareOf(this.#site.job.rank);
  }

  release(): void {
    this.#site.job.queue.run(() => this.#release(this.local));
  }

  /** Enqueues the move to the shares of another shape, if a step sees it with axes joined. */
  adopt(split: Split): void {
    const from = this.split;
    this.split = split;
    if (from.matches(split)) return;
    const { job } = this.#site;
    job.queue.run(async () => {
      const [old, fresh] = [this.local, this.#allocate(split)];
      const columns = { offset: 0, count: 1 };
      const way = route(job, from, 1, (rank) => ({ rows: [split.shareOf(rank)], columns, stride: 1 }));
      this.local = fresh;
      await fetch(this.#site, this.#precision, way, old, fresh);
      this.#release(old);
    });
  }

  /** Keeps those of the values that fall in the share. */
  write(offset: number, values: Values): void {
    const { job, local } = this.#site;
    const part = within(this.share, offset, values.length);
    if (part.count === 0) return;
    const [start, at] = [part.offset, offset + part.offset - this.share.offset];
    const own = job.queue.busy ? values.slice(start, start + part.count) : values.subarray(start, start + part.count);
    job.queue.run(() => local.write(this.local, at, own));
  }

  /** Entries of the share. */
  readOwn(offset: number, count: number): Promise<Values> {
    const at = offset - this.share.offset;
    return this.#site.job.queue.ask(() => this.#read(at, count));
  }

  /** Any entries, on every rank. */
  read(offset: number, count: number): Promise<Values> {
    const { job } = this.#site;
    const { split, share } = this;
    return job.queue.ask(async () => {
      const values = newValues(this.#precision, count);
      const part = within(share, offset, count);
      values.set(await this.#read(offset + part.offset - share.offset, part.count), part.offset);
      job.complete(values, (rank) => {
        const other = within(split.shareOf(rank), offset, count);
        return { offset: other.offset * values.BYTES_PER_ELEMENT, count: other.count * values.BYTES_PER_ELEMENT };
      });
      return values;
    });
  }

  async #read(at: number, count: number): Promise<Values> {
    return count > 0 ? this.#site.local.read(this.local, at, count) : newValues(this.#precision, 0);
  }

  #allocate({ own, localShape: shape }: Split): unknown {
    if (own.count === 0) return undefined;
    const { local } = this.#site;
    const buffer = local.allocate({ shape, precision: this.#precision }, this.#storage);
    // The first view of a large buffer sets off a garbage collection, which is better had now than in a transpose.
    local.view?.(buffer, 0, 1);
    return buffer;
  }

  #release(buffer: unknown): void {
    if (buffer !== undefined) this.#site.local.release(buffer);
  }
}

/** The part of a block that lies in a share, counted from the start of the block. */
function within(share: Share, offset: number, count: number): Share {
  const [start, end] = [share.offset, share.offset + share.count].map((place) =>
    Math.min(Math.max(place - offset, 0), count),
  );
  return { offset: start, count: end - start };
}
