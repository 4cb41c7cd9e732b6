import { Resource } from "@sem/core";
import { chunkCapacity, type Plane } from "../device/plane.js";
import type { Queue } from "../device/queue.js";
import { times } from "../wgsl/shader.js";
import { type Panel, Pass } from "./pass.js";
import type { PlannedPass } from "./plan.js";

/**
 * Passes that run one after another. No pass can write the buffer that it reads, so they alternate between two sets of
 * work space, each as large as one chunk.
 */
export class Sweep extends Resource {
  readonly #queue: Queue;
  readonly #passes: readonly Pass[];

  constructor(queue: Queue, plan: readonly PlannedPass[]) {
    super();
    this.#queue = queue;
    try {
      this.#passes = plan.map(([spec, kernel]) => this.own(new Pass(queue, spec, kernel)));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  run(input: readonly Plane[], output: readonly Plane[], scalars?: Float64Array): void {
    const passes = this.#passes;
    const withinChunks = ({ view: { columns, rows, inner } }: Pass): boolean => {
      const slabs = input[0].chunkLength / (columns * inner);
      return Number.isInteger(slabs) && slabs * rows * inner === output[0].chunkLength;
    };
    for (let first = 0, end = 0; first < passes.length; first = end) {
      const source = first === 0 ? input : output;
      while (end < passes.length && withinChunks(passes[end])) end++;
      if (end > first) this.#byChunks(passes.slice(first, end), source, output, scalars);
      else this.#byPanels(passes[end++], source, output, scalars);
    }
  }

  /** Takes each chunk through passes whose lines do not leave it. */
  #byChunks(passes: readonly Pass[], input: readonly Plane[], output: readonly Plane[], scalars?: Float64Array): void {
    const [{ size, chunkLength, chunks }] = input;
    for (let chunk = 0; chunk < chunks.length; chunk++) {
      const start = chunk * chunkLength;
      const count = Math.min(chunkLength, size - start);
      const goal = output.map((plane) => plane.chunks[chunk]);
      let from = input.map((plane) => plane.chunks[chunk]);
      for (const [k, pass] of passes.entries()) {
        // The output serves as work space too. Then the second set is needed only for an odd count in place.
        const left = passes.length - 1 - k;
        const inGoal = left % 2 === 0 && from[0] !== goal[0];
        const to = inGoal ? goal : this.#workSpace(left % 2 === 0 && left > 0 ? 1 : 0, input.length, count);
        const { columns, inner } = pass.view;
        const slab = columns * inner;
        pass.run(from, to, { outer: count / slab, inner, firstOuter: start / slab, firstInner: 0 }, scalars);
        from = to;
      }
      if (from !== goal) for (const [p, buffer] of from.entries()) this.#queue.copy([buffer, 0], [goal[p], 0], count);
    }
  }

  /** Copies as many lines as fit into the work space, multiplies them there, and copies the result out. */
  #byPanels(pass: Pass, input: readonly Plane[], output: readonly Plane[], scalars?: Float64Array): void {
    const { outer, columns, rows, inner } = pass.view;
    const lines = Math.max(Math.floor(chunkCapacity(this.#queue.limits) / Math.max(columns, rows)), 1);
    const [outerStep, innerStep] = [Math.min(Math.floor(lines / inner) || 1, outer), Math.min(lines, inner)];
    const from = this.#workSpace(0, input.length, outerStep * columns * innerStep);
    const to = this.#workSpace(1, input.length, outerStep * rows * innerStep);
    for (let firstOuter = 0; firstOuter < outer; firstOuter += outerStep) {
      for (let firstInner = 0; firstInner < inner; firstInner += innerStep) {
        const panel = {
          outer: Math.min(outerStep, outer - firstOuter),
          inner: Math.min(innerStep, inner - firstInner),
          firstOuter,
          firstInner,
        };
        copyPanel("copyTo", input, from, panel, columns, inner);
        if (pass.accumulate) copyPanel("copyTo", output, to, panel, rows, inner);
        pass.run(from, to, panel, scalars);
        copyPanel("copyFrom", output, to, panel, rows, inner);
      }
    }
  }

  #workSpace(set: number, planes: number, count: number): GPUBuffer[] {
    return times(planes, (p) => this.#queue.scratch(set + 2 * p, count));
  }
}

/** A panel is either whole slabs, which are one run of memory, or a part of one slab, with a run for each point. */
function copyPanel(
  direction: "copyTo" | "copyFrom",
  planes: readonly Plane[],
  buffers: readonly GPUBuffer[],
  panel: Panel,
  points: number,
  inner: number,
): void {
  const start = panel.firstOuter * points * inner + panel.firstInner;
  const [runs, length] = panel.inner === inner ? [1, panel.outer * points * inner] : [points, panel.inner];
  for (const [p, plane] of planes.entries()) {
    for (let run = 0; run < runs; run++) plane[direction]([buffers[p], run * length], start + run * inner, length);
  }
}
