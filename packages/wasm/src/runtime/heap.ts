import { type Format, MemoryError, type Values } from "@sem/core";
import { MOST_PAGES } from "../code/encoder.js";
import { aligned } from "../planning/plan.js";

const PAGE_BYTES = 65536;
export const MOST_BYTES: number = MOST_PAGES * PAGE_BYTES;
/** Kernels may read, but not use, a vector that reaches past the end of a block. */
const OVERHANG = 64;
/** Memory grows by at least this much, since growing is slow. */
const GROWTH_PAGES = 64;

/** A stretch of WebAssembly memory. */
export interface Span {
  readonly address: number;
  readonly bytes: number;
}

/** A WebAssembly memory and its allocator. Memory never shrinks, but what is freed is joined up and used again. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  /** The size that memory may reach. */
  readonly limit: number;
  /** In the order of their addresses. No two touch, and the last reaches the limit. */
  readonly #gaps: { address: number; bytes: number }[];
  #doubles: Float64Array;

  constructor(limit: number, shared: boolean) {
    const { memory, pages } = reserve(Math.floor(limit / PAGE_BYTES), shared);
    this.memory = memory;
    this.limit = pages * PAGE_BYTES;
    this.#gaps = [{ address: 0, bytes: this.limit }];
    this.#doubles = new Float64Array(memory.buffer);
  }

  /** All of memory. It is valid until the next allocation. */
  get doubles(): Float64Array {
    return this.#doubles;
  }

  /** Numbers, or the bits of 16-bit ones. */
  view(format: Format, address: number, count: number): Values | Uint16Array {
    const View = format === "f64" ? Float64Array : format === "f32" ? Float32Array : Uint16Array;
    return new View(this.#doubles.buffer as ArrayBuffer, address, count);
  }

  /** Takes the smallest gap that fits, and fresh memory only if none does. */
  allocate(size: number): Span {
    const bytes = aligned(Math.max(size, 1));
    const gaps = this.#gaps;
    const top = gaps[gaps.length - 1];
    let best = top;
    for (const gap of gaps)
      if (gap !== top && gap.bytes >= bytes && (best === top || gap.bytes < best.bytes)) best = gap;
    const { address } = best;
    if (best === top) this.#reach(address + bytes + OVERHANG, bytes);
    best.address += bytes;
    best.bytes -= bytes;
    if (best.bytes === 0) gaps.splice(gaps.indexOf(best), 1);
    return { address, bytes };
  }

  free({ address, bytes }: Span): void {
    const gaps = this.#gaps;
    const index = gaps.findIndex((gap) => gap.address > address);
    gaps.splice(index, 0, { address, bytes });
    for (const k of [index, index - 1]) {
      if (k < 0 || gaps[k].address + gaps[k].bytes !== gaps[k + 1].address) continue;
      gaps[k].bytes += gaps[k + 1].bytes;
      gaps.splice(k + 1, 1);
    }
  }

  #reach(end: number, wanted: number): void {
    const size = this.#doubles.byteLength;
    if (end <= size) return;
    const mend = "Use fewer points on the axes, f32 precision, or the native backend.";
    if (end > this.limit) {
      const largest = this.#gaps.reduce((most, gap) => Math.max(most, gap.bytes), 0);
      throw new MemoryError(
        `The wasm backend needs ${megabytes(wanted)} more, but the largest free piece of its ${megabytes(this.limit)} ` +
          `is ${megabytes(largest)}; WebAssembly addresses 4 GiB at most. ${mend}`,
      );
    }
    const pages = Math.max(Math.ceil((end - size) / PAGE_BYTES), GROWTH_PAGES);
    try {
      this.memory.grow(Math.min(pages, (this.limit - size) / PAGE_BYTES));
    } catch (cause) {
      throw new MemoryError(`The engine refused to grow WebAssembly memory to ${megabytes(end)}. ${mend}`, { cause });
    }
    this.#doubles = new Float64Array(this.memory.buffer);
  }
}

/** Shared memory reserves its largest size at once, which small devices refuse. */
function reserve(pages: number, shared: boolean): { memory: WebAssembly.Memory; pages: number } {
  try {
    return { memory: new WebAssembly.Memory({ initial: 1, maximum: pages, shared }), pages };
  } catch (cause) {
    if (pages > GROWTH_PAGES) return reserve(pages >> 1, shared);
    throw new MemoryError("The engine refused a WebAssembly memory. Lift the limit on virtual memory, if any.", {
      cause,
    });
  }
}

function megabytes(bytes: number): string {
  return `${Number((bytes / 1e6).toPrecision(4))} MB`;
}
