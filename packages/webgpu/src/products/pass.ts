import type { Owned } from "@sem/core";
import type { Cost } from "../device/activity.js";
import type { Queue } from "../device/queue.js";
import { type Binding, type Shader, times } from "../wgsl/shader.js";
import type { Multiplier } from "./multiplier.js";

/** An array seen as [outer][columns][inner], whose lines along the middle index become lines of `rows` entries. */
export interface View {
  readonly outer: number;
  readonly columns: number;
  readonly rows: number;
  readonly inner: number;
}

/** Some of a view's lines, which lie in one buffer as [outer][length][inner]. */
export interface Panel {
  readonly outer: number;
  readonly inner: number;
  /** Where its first line lies in the whole view. */
  readonly firstOuter: number;
  readonly firstInner: number;
}

/** What is common to the kernels that multiply lines. */
export interface PassSpec {
  readonly view: View;
  /** 1, or 2 for the real and the imaginary part. */
  readonly planes: number;
  readonly accumulate: boolean;
  readonly multiplier?: Multiplier;
}

/**
 * A kernel that multiplies the lines of a panel. Its shader has the bindings `source0`, `target0` (and 1) and `matrix`,
 * the words `lines`, `inner`, `columns` and `rows`, and the function `lineStart`.
 */
export interface LineKernel extends Pick<Shader, "name" | "threads" | "declarations" | "body"> {
  readonly matrix: Float32Array | Uint32Array;
  readonly matrixType: string;
  /** Further words. */
  readonly words?: Readonly<Record<string, number>>;
  /** The workgroups for so many lines. */
  groups(lines: number): number;
  /** The arithmetic and the loads for so many lines. */
  cost(lines: number): Cost;
}

const LINE_START = `
fn lineStart(line: u32, points: u32) -> u32 { return line / given.inner * points * given.inner + line % given.inner; }`;

/** One trip through memory, from one set of buffers to another. */
export class Pass implements Owned {
  readonly view: View;
  readonly accumulate: boolean;
  /** Enqueues it for one panel. */
  readonly run: (from: readonly GPUBuffer[], to: readonly GPUBuffer[], panel: Panel, scalars?: Float64Array) => void;
  readonly dispose: () => void;

  constructor(queue: Queue, { view, planes, accumulate, multiplier }: PassSpec, kernel: LineKernel) {
    this.view = view;
    this.accumulate = accumulate;
    const fixedWords = { columns: view.columns, rows: view.rows, ...kernel.words };
    const bindings: Binding[] = [
      ...times(planes, (p) => ({ name: `source${p}` })),
      ...times(planes, (p) => ({ name: `target${p}`, writes: true })),
      { name: "matrix", type: kernel.matrixType },
      ...(multiplier ? [{ name: "spectrum" }] : []),
    ];
    const pipeline = queue.pipelines.get({
      name: multiplier ? `${kernel.name} with multiplier` : kernel.name,
      threads: kernel.threads,
      words: ["lines", "inner", "firstOuter", "firstInner", ...Object.keys(fixedWords)],
      scalars: multiplier?.scalars ?? 0,
      bindings,
      declarations: LINE_START + (multiplier?.declarations ?? "") + kernel.declarations,
      body: kernel.body,
    });
    const tables = [kernel.matrix, ...(multiplier ? [multiplier.spectrum] : [])].map((table) => queue.upload(table));
    const { groups, cost } = kernel;
    this.run = (from, to, panel, scalars) => {
      const lines = panel.outer * panel.inner;
      const { flops, bytes } = cost(lines);
      const nodes = lines * view.rows;
      queue.dispatch(
        { pipeline, buffers: [...from, ...to, ...tables], words: { ...fixedWords, ...panel, lines }, scalars },
        groups(lines),
        { flops: flops + nodes * (multiplier?.flops ?? 0), bytes: bytes + 4 * nodes * planes * (accumulate ? 2 : 1) },
      );
    };
    this.dispose = () => {
      for (const table of tables) queue.release(table);
    };
  }
}

/** Statements that store one value for each plane at `place`. */
export function storeAt({ accumulate }: PassSpec, place: string, values: readonly string[]): string {
  return values.map((value, p) => `target${p}[${place}] ${accumulate ? "+=" : "="} ${value};`).join(" ");
}
