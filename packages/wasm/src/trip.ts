import { isSparse, type Matrix, type Values } from "@sem/core";
import { type LineSolveSpec, type MirrorSplit, type MultiplierSpec, mirrorSplit, sizeOf } from "@sem/core/driver";
import { call, i32, times } from "./code/control.js";
import { type Code, ModuleWriter, Routine } from "./code/encoder.js";
import type { Lanes } from "./code/simd.js";
import { cyclesOf } from "./kernels/arithmetic.js";
import { blocksOf, ONTO_IMAGINARY, ONTO_REAL, type Part, REAL } from "./kernels/blocks.js";
import { defineDense, packDense } from "./kernels/dense.js";
import { defineMultiplier } from "./kernels/multiplier.js";
import { defineRing } from "./kernels/ring.js";
import { defineShort, packShort, SHORT_AXIS } from "./kernels/short.js";
import { defineSparse, packSparse } from "./kernels/sparse.js";
import { defineTransfer } from "./kernels/transfer.js";
import { defineButterfly, defineSum, View } from "./kernels/view.js";
import { aligned, type Plan } from "./planning/plan.js";
import type { Job, Tiling } from "./planning/tiling.js";

const [TASK, FRAME] = new Routine(2).parameters;

/** Applies a real matrix to the tile `from`. Tiles are numbered by their place in scratch memory. */
type RealProduct = (from: number, to: number, addend?: number) => void;

/** Writes one trip through memory: each task gathers a tile, works on it in scratch memory, and scatters it. */
export class Trip {
  readonly #plan: Plan;
  readonly #lanes: Lanes;
  readonly #tiling: Tiling;
  readonly #module: ModuleWriter = new ModuleWriter();
  readonly #calls: Code[] = [];
  readonly #firstLine: Code;
  readonly #tileBytes: number;
  readonly #unused: number[] = [];
  #tiles: number = 0;
  #shape: readonly number[];
  /** The tile that holds each plane. */
  #planes: number[];
  #cyclesPerNode: number = 0;
  readonly #nodes: number;

  /** Gathers the buffers `inputs`, which have this shape. The job's shape leaves room for the result as well. */
  constructor(plan: Plan, job: Job, tiling: Tiling, shape: readonly number[], inputs: readonly number[]) {
    const { first, end, panels, width } = tiling;
    this.#plan = plan;
    this.#lanes = job.lanes;
    this.#tiling = tiling;
    this.#shape = shape;
    this.#nodes = sizeOf(job.shape) * job.planes;
    this.#firstLine = i32.mul(TASK, panels * width);
    this.#tileBytes = aligned(sizeOf(job.shape.slice(first, end)) * panels * width * job.lanes.bytes);
    this.#planes = inputs.map((buffer) => this.#transfer("gather", buffer, this.#take()));
  }

  /** Applies a matrix along an axis of the tile. A real product may be added to the buffer `onto`. */
  multiply(axis: number, matrix: Matrix, onto?: number): void {
    const { first, end, panels, width } = this.#tiling;
    const { rows, columns, imaginary } = matrix;
    const [outer, inner] = [sizeOf(this.#shape.slice(first, axis)), sizeOf(this.#shape.slice(axis + 1, end))];
    const view = new View(this.#module, this.#lanes, panels * outer, inner, width);
    const split = mirrorSplit(matrix);
    this.#shape = this.#shape.with(axis, rows);
    const products = (matrix.values.length / Math.max(rows, columns)) * (imaginary ? 1.5 : 1) * (split ? 0.5 : 1);
    this.#cyclesPerNode += 1 + (products / this.#lanes.count) * (view.narrow || isSparse(matrix) ? 1.5 : 0.6);

    const butterfly = (wanted?: boolean): void => {
      if (split && wanted) this.#onPlanes(defineButterfly(view, rows, split.fixed));
    };
    // Unfolding would mix up what the product is added to, so a split product is added afterwards.
    const addend = onto === undefined ? undefined : this.#transfer("gather", onto, this.#take());
    const early = split ? undefined : addend;
    if (
      !imaginary &&
      !view.narrow &&
      !isSparse(matrix) &&
      rows === columns &&
      rows <= SHORT_AXIS &&
      early === undefined
    ) {
      const blocks = blocksOf(matrix, REAL, split);
      this.#onPlanes(defineShort(view, rows, blocks, split), this.#table(packShort(view, blocks)));
    } else {
      butterfly(split?.foldsInput);
      const prepare = (part: Part, adds: boolean): RealProduct => this.#product(view, matrix, part, adds, split);
      if (imaginary) this.#multiplyComplex(defineSum(view, columns), prepare);
      else this.#multiplyReal(prepare(REAL, early !== undefined), early);
      butterfly(split?.unfoldsOutput);
    }
    if (addend !== early) this.#call(defineSum(view, rows), [], [addend as number, this.#planes[0], this.#planes[0]]);
  }

  scale(multiplier: MultiplierSpec): void {
    const callee = defineMultiplier(this.#module, this.#plan, this.#tiling, multiplier);
    this.#call(callee, [FRAME, this.#firstLine], this.#planes);
    this.#cyclesPerNode += cyclesOf(multiplier.program.instructions);
  }

  /** The part of a line solve between its two products. A spare tile must have room for its ring. */
  solveRing(spec: LineSolveSpec): void {
    const spare = this.#take();
    this.#call(
      defineRing(this.#module, this.#plan, this.#tiling, spec),
      [FRAME, this.#firstLine],
      [this.#planes[0], spare],
    );
    this.#unused.push(spare);
    this.#cyclesPerNode += 8;
  }

  /** Scatters the planes to the buffers `outputs`, and adds the trip to the plan. */
  finish(outputs: readonly number[]): void {
    for (const [plane, buffer] of outputs.entries()) this.#transfer("scatter", buffer, this.#planes[plane]);
    const frameBytes = this.#plan.scratchOffset + this.#tiles * this.#tileBytes;
    const size = { tasks: this.#tiling.tiles, frameBytes, cycles: this.#nodes * (2 + this.#cyclesPerNode) };
    this.#plan.addStep(size, () => this.#calls, this.#module);
  }

  #multiplyReal(product: RealProduct, addend?: number): void {
    this.#planes = this.#planes.map((from) => {
      const to = addend ?? this.#take();
      product(from, to, addend);
      this.#unused.push(from);
      return to;
    });
  }

  #multiplyComplex(add: Code, prepare: (part: Part, adds: boolean) => RealProduct): void {
    const [x, y] = this.#planes;
    const [real, imaginary] = times(2, () => this.#take());
    this.#call(add, [], [x, y, imaginary]);
    prepare(REAL, false)(imaginary, real);
    prepare(ONTO_IMAGINARY, true)(x, imaginary, real);
    prepare(ONTO_REAL, true)(y, real, real);
    this.#unused.push(x, y);
    this.#planes = [real, imaginary];
  }

  #product(view: View, matrix: Matrix, part: Part, adds: boolean, split?: MirrorSplit): RealProduct {
    const sides = { rows: matrix.rows, columns: matrix.columns, adds };
    const pieces = isSparse(matrix)
      ? [[defineSparse(view, sides), this.#table(packSparse(view, matrix, part(matrix)))]]
      : blocksOf(matrix, part, split).map((block) => [
          defineDense(view, block, sides),
          this.#table(packDense(view, block)),
        ]);
    return (from, to, addend = to) => {
      for (const [callee, packed] of pieces) this.#call(callee, [packed], [from, to, addend]);
    };
  }

  #transfer(direction: "gather" | "scatter", buffer: number, tile: number): number {
    const rows = sizeOf(this.#shape.slice(this.#tiling.first, this.#tiling.end));
    const callee = defineTransfer(this.#module, this.#lanes, this.#tiling, rows, direction);
    this.#call(callee, [this.#plan.bufferAddress(FRAME, buffer), this.#firstLine], [tile]);
    return tile;
  }

  #onPlanes(callee: Code, ...args: Code[]): void {
    for (const tile of this.#planes) this.#call(callee, args, [tile]);
  }

  #call(callee: Code, args: readonly Code[], tiles: readonly number[]): void {
    const addresses = tiles.map((tile) => i32.add(FRAME, this.#plan.scratchOffset + tile * this.#tileBytes));
    this.#calls.push(call(callee, ...args, ...addresses));
  }

  #table(values: Values | Int32Array): Code {
    return i32.add(this.#plan.tablesAddress(FRAME), this.#plan.addTable(values));
  }

  #take(): number {
    return this.#unused.pop() ?? this.#tiles++;
  }
}
