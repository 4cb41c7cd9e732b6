import type { Values } from "@sem/core";
import { type Code, type Local, ModuleWriter, type Routine, unsigned } from "../code/encoder.js";
import { DOUBLES, type Fusion } from "../code/simd.js";

/** What code is written for. */
export interface Engine {
  readonly fusion: Fusion;
  /** With more than one, memory is shared. */
  readonly threads: number;
}

/** A module whose `run(task, frame)` is called once for each task, in any order and on any thread. */
export interface Step {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly tasks: number;
  /** The size of a frame: the arguments of the run, and then a task's scratch memory. */
  readonly frameBytes: number;
  /** Roughly the clock cycles of all tasks. */
  readonly cycles: number;
}

/** Every block starts on a cache line. */
export function aligned(bytes: number): number {
  return Math.ceil(bytes / 64) * 64;
}

/**
 * The steps of one prepared operation, and the tables that they read. The arguments of a run stand at the start of each
 * frame, as f64: the address of the tables, those of the buffers, and the scalars.
 */
export class Plan {
  readonly engine: Engine;
  readonly steps: Step[] = [];
  readonly tables: { readonly offset: number; readonly values: Values | Int32Array }[] = [];
  tableBytes: number = 0;
  /** Where scratch memory starts in a frame. */
  readonly scratchOffset: number;
  readonly #buffers: number;

  constructor(engine: Engine, buffers: number, scalars: number) {
    this.engine = engine;
    this.scratchOffset = aligned(8 * (1 + buffers + scalars));
    this.#buffers = buffers;
  }

  /** Adds a table, and returns its offset from {@link tablesAddress}. */
  addTable(values: Values | Int32Array): number {
    const offset = this.tableBytes;
    this.tables.push({ offset, values });
    this.tableBytes += aligned(values.byteLength);
    return offset;
  }

  /** Finishes `module` with the function that runs a task. */
  addStep(
    { tasks, frameBytes, cycles }: Omit<Step, "bytes">,
    write: (routine: Routine, task: Local, frame: Local) => Code,
    module: ModuleWriter = new ModuleWriter(),
  ): void {
    module.define(2, write);
    this.steps.push({ bytes: module.bytes(this.engine.threads > 1), tasks, frameBytes: aligned(frameBytes), cycles });
  }

  tablesAddress(frame: Code): Code {
    return this.bufferAddress(frame, -1);
  }

  bufferAddress(frame: Code, buffer: number): Code {
    // f64.load, i32.trunc_f64_u
    return [frame, 0x2b, 0, unsigned(8 * (1 + buffer)), 0xab];
  }

  /** A scalar of the run, in both lanes. */
  scalar(frame: Code, index: number): Code {
    return DOUBLES.loadSplat(frame, 8 * (1 + this.#buffers + index));
  }
}
