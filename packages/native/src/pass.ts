import { type MultiplierSpec, sizeOf } from "@sem/core/driver";
import { assemble, stream } from "./assemble.js";
import { PADDING, roundUp, STAGE } from "./codes.js";
import type { Block, Packed } from "./packing.js";
import type { Plan } from "./plan.js";
import type { Goals } from "./schedule.js";
import type { Tiling } from "./tiling.js";

/** The values of this many bytes go over a whole tile before the next ones start. */
const RUN_BYTES = 128 * 1024;

/** The rows of scratch memory that a line solve takes for each joint. */
const JOINT_ROWS = 4;

const SUM: Goals = {
  instructions: [
    { op: "load", buffer: 0 },
    { op: "load", buffer: 1 },
    { op: "add", args: [0, 1] },
  ],
  stores: [{ buffer: 2, value: 2 }],
  reductions: [],
};

// Places in the words of a gather or a scatter, and of a butterfly.
const TRANSFER = { region: 2, mirror: 3 } as const;
const BUTTERFLY = { outer: 1, inner: 3, region: 4, mirror: 5 } as const;

/** Writes the stages of one trip through memory, as csrc/read-pass.c reads them. */
export class Pass {
  readonly #plan: Plan;
  readonly #tiling: Tiling;
  readonly #inputs: readonly number[];
  readonly #stages: number[][] = [];
  readonly #free: number[] = [];
  #shape: readonly number[];
  /** The region that holds each plane. */
  #planes: number[];
  #regions: number = 0;
  #mostRows: number = 0;

  /** Starts by gathering the `inputs`, which are the indices of arrays of this shape. */
  constructor(plan: Plan, tiling: Tiling, shape: readonly number[], inputs: readonly number[]) {
    this.#plan = plan;
    this.#tiling = tiling;
    this.#shape = shape;
    this.#inputs = inputs;
    this.#planes = inputs.map((array) => this.#gather(array));
  }

  /** Applies a matrix with `rows` rows along an axis of the tile. A real product may be added to the array `onto`. */
  multiply(axis: number, rows: number, { parts, split, inPlace }: Packed, onto?: number): void {
    if (split?.foldsInput) this.#butterfly(axis, split.fixed);
    const columns = this.#shape[axis];
    const product = (blocks: readonly Block[], from: number, to: number, start?: number): void => {
      const depth = blocks.reduce((sum, block) => sum + block.depth, 1) / blocks.length;
      const run = Math.ceil(RUN_BYTES / (depth * this.#plan.machine.blockRows * this.#plan.entryBytes));
      const words = [STAGE.product, ...this.#view(axis).with(1, columns), rows, run, blocks.length];
      for (const block of blocks) {
        const first = block.continues ? to : start;
        words.push(from, to, Number(first !== undefined), first ?? 0);
        words.push(block.firstColumn, block.depth, block.firstRow, block.rows, block.values);
      }
      this.#stages.push(words);
    };
    if (parts.length === 3) {
      // t = A(x + y), imaginary part = t + (B − A)x, real part = t − (A + B)y.
      const [x, y] = this.#planes;
      const [sum, re] = [this.#take(), this.#take()];
      this.#program(SUM, [x, y, sum]);
      product(parts[0], sum, re);
      product(parts[1], x, sum, re);
      product(parts[2], y, re, re);
      this.#free.push(x, y);
      this.#planes = [re, sum];
    }
    this.#shape = this.#shape.with(axis, rows);
    if (parts.length === 1) {
      this.#planes = this.#planes.map((from) => {
        const start = onto === undefined ? undefined : this.#gather(onto);
        const to = start ?? (inPlace ? from : this.#take());
        product(parts[0], from, to, start);
        if (to !== from) this.#free.push(from);
        return to;
      });
    }
    if (split?.unfoldsOutput) this.#butterfly(axis, split.fixed);
  }

  /** Multiplies the planes by a function of λ. */
  scale({ spectrum, program }: MultiplierSpec): void {
    const { first, end } = this.#tiling;
    const ofRows = spectrum
      .slice(first, end)
      .reduce((sums, values) =>
        new Float64Array(sums.length * values.length).map(
          (_, k) => sums[Math.floor(k / values.length)] + values[k % values.length],
        ),
      );
    const lambda = this.#take();
    this.#stages.push([
      STAGE.spectrum,
      this.#rows(),
      lambda,
      this.#plan.addValues(ofRows),
      ...this.#lineAxes(spectrum),
    ]);
    this.#program(program, [lambda, ...this.#planes]);
    this.#free.push(lambda);
  }

  /** Solves a condensed system on each line. `cells` has the number of modes and the offset of the values of each. */
  solveLines(cells: readonly (readonly [number, number])[], spectrum: MultiplierSpec["spectrum"]): void {
    const head = [STAGE.lines, this.#rows(), this.#planes[0], ...this.#lineAxes(spectrum), this.#take(), cells.length];
    const longest = cells.reduce((most, [modes]) => Math.max(most, modes), 0);
    this.#mostRows = Math.max(this.#mostRows, JOINT_ROWS * (cells.length + 1) + longest);
    this.#stages.push(head.concat(cells.flat()));
  }

  /** Scatters the planes to the `outputs`, and adds the pass to the plan. */
  finish(outputs: readonly number[], cycles: number): void {
    const stages = this.#stages;
    outputs.forEach((array, plane) => {
      const fetched = stages.some((stage) => stage[0] === STAGE.gather && stage[4] === array);
      stages.push([STAGE.scatter, this.#rows(), this.#planes[plane], 0, array, Number(!fetched)]);
    });
    const count = this.#inputs.length;
    for (const gather of stages.slice(0, count)) this.#absorbButterfly(gather, count);
    for (const scatter of stages.slice(-count).reverse()) this.#absorbButterfly(scatter, stages.length - count - 1);
    const { outer, inner, lanes, panels } = this.#tiling;
    const regionSize = roundUp(this.#mostRows * lanes * panels, PADDING);
    const head = [outer, inner, lanes, panels, this.#regions, regionSize, stages.length];
    this.#plan.addStep("pass", cycles, head.concat(...stages));
  }

  /** A butterfly over the whole tile costs nothing when it is done on the way in or out. */
  #absorbButterfly(transfer: number[], index: number): void {
    const stage = this.#stages[index];
    if (stage[0] !== STAGE.butterfly || stage[BUTTERFLY.outer] * stage[BUTTERFLY.inner] > 1) return;
    if (stage[BUTTERFLY.region] !== transfer[TRANSFER.region]) return;
    transfer[TRANSFER.mirror] = stage[BUTTERFLY.mirror];
    this.#stages.splice(index, 1);
  }

  /** The spectra of the axes that number the lines. */
  #lineAxes(spectrum: MultiplierSpec["spectrum"]): number[] {
    const others = spectrum.filter((_, axis) => axis < this.#tiling.first || axis >= this.#tiling.end);
    return [others.length, ...others.flatMap((values) => [values.length, this.#plan.addValues(values)])];
  }

  #gather(array: number): number {
    const region = this.#take();
    this.#stages.push([STAGE.gather, this.#rows(), region, 0, array, 1]);
    return region;
  }

  #butterfly(axis: number, fixed: number): void {
    for (const region of this.#planes) this.#stages.push([STAGE.butterfly, ...this.#view(axis), region, 1 + fixed]);
  }

  #program(goals: Goals, regions: readonly number[]): void {
    const { words } = assemble(this.#plan, goals, {
      table: () => undefined,
      buffer: (index) => ({ operand: stream(regions[index]) }),
    });
    this.#stages.push([STAGE.program, this.#rows()].concat(words));
  }

  #take(): number {
    return this.#free.pop() ?? this.#regions++;
  }

  #rows(): number {
    const rows = sizeOf(this.#shape.slice(this.#tiling.first, this.#tiling.end));
    this.#mostRows = Math.max(this.#mostRows, rows);
    return rows;
  }

  /** The rows of a panel as [outer][axis][inner]. */
  #view(axis: number): number[] {
    const { first, end } = this.#tiling;
    return [sizeOf(this.#shape.slice(first, axis)), this.#shape[axis], sizeOf(this.#shape.slice(axis + 1, end))];
  }
}
