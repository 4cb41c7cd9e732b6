import { type Format, PRECISIONS, type Precision } from "@sem/core";
import { formatSize } from "@sem/core/driver";
import type { Geometry } from "./addon.js";
import { roundUp } from "./codes.js";

/** What a plan is made for. */
export interface Machine extends Geometry {
  readonly threads: number;
}

/** The format and the least length of an array that a run is given. */
export interface Extent {
  readonly precision: Format;
  readonly length: number;
}

/** A step of fewer cycles is not worth sharing between threads. */
export const PARALLEL_CYCLES: number = 40_000;

/** Entries to a cache line, or more. */
const VALUE_ALIGNMENT = 16;

/** Collects the description of a plan, in the order in which csrc/plan.c reads it. */
export class Plan {
  readonly machine: Machine;
  readonly precision: Precision;
  readonly entryBytes: number;
  /** The lines in a panel. */
  readonly lanes: number;
  /** The index that stands for the plan's own values where an array is asked for. */
  readonly ownArray: number;
  /** The number of scalars of a run, and also the index of the constant 1. */
  readonly scalars: number;
  /** A rough estimate of the time of a run, in clock cycles. */
  cycles: number = 0;
  readonly #arrays: readonly Extent[];
  readonly #steps: number[][] = [];
  readonly #pieces: { offset: number; write: (target: Float64Array, offset: number) => void }[] = [];
  #valueCount: number = 0;

  constructor(machine: Machine, precision: Precision, arrays: readonly Extent[], scalars: number) {
    this.machine = machine;
    this.precision = precision;
    this.entryBytes = PRECISIONS[precision].bytes;
    this.lanes = machine.rowBytes / this.entryBytes;
    this.ownArray = arrays.length;
    this.scalars = scalars;
    this.#arrays = arrays;
  }

  /** Adds `values`, in room for `length` of them, and returns their offset. */
  addValues(values: ArrayLike<number>, length: number = values.length): number {
    return this.reserve(length, (target, offset) => target.set(values, offset));
  }

  /** Adds room for `length` values, which `write` fills when the plan is described, and returns their offset. */
  reserve(length: number, write: (target: Float64Array, offset: number) => void): number {
    const offset = this.#valueCount;
    this.#pieces.push({ offset, write });
    this.#valueCount += roundUp(length, VALUE_ALIGNMENT);
    return offset;
  }

  /** Adds a step that takes one thread about `cycles`. */
  addStep(kind: "pass" | "sweep", cycles: number, words: readonly number[]): void {
    const parallel = cycles >= PARALLEL_CYCLES;
    this.cycles += parallel ? cycles / this.machine.threads : cycles;
    this.#steps.push([Number(parallel), Number(kind === "pass")].concat(words));
  }

  describe(): { words: Float64Array; values: Float64Array } {
    const arrays = this.#arrays.flatMap(({ precision, length }) => [formatSize(precision), length]);
    const head = [this.#arrays.length, ...arrays, this.scalars, this.#steps.length];
    const values = new Float64Array(this.#valueCount);
    for (const { write, offset } of this.#pieces) write(values, offset);
    return { words: new Float64Array(head.concat(...this.#steps)), values };
  }
}
