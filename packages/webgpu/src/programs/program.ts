import { formatSize, isHalf, type PreparedProgram, type Program, type Reduction, sizeOf } from "@sem/core/driver";
import type { Pipeline } from "../device/pipelines.js";
import { chunkLength, type Plane } from "../device/plane.js";
import type { Queue } from "../device/queue.js";
import { flopsOf } from "../wgsl/instructions.js";
import { foldShader, GROUP_TERMS } from "./reduction.js";
import { type Arrangement, positionWords, programShader } from "./shader.js";

/** Nodes of one chunk that one launch takes. */
interface Segment {
  readonly chunk: number;
  readonly start: number;
  readonly count: number;
  readonly groups: number;
  /** The rows of totals that it leaves for the host: one for each workgroup, or fewer after a fold. */
  readonly rows: number;
  readonly position: Readonly<Record<string, number>>;
}

/** The slots of the queue's work space. */
const [PACK, PARTS, TOTALS] = [0, 1, 2];
/** The most numbers in the pack, and in the workgroups' totals, of one segment. */
const WORK_SPACE = 2 ** 24;
/** Up to this many totals of a segment go to the host without a fold. */
const FEW_TOTALS = 256;

/**
 * A program as one shader. Buffers beyond the limit on bindings are copied into one pack and back, a segment at a time.
 * Reductions are a tree: 1024 nodes in a workgroup, 1024 workgroups in a fold, and the rest on the host in f64.
 */
export class GpuProgram implements PreparedProgram<Plane> {
  readonly #queue: Queue;
  readonly #program: Program;
  readonly #loaded: ReadonlySet<number>;
  readonly #stored: ReadonlySet<number>;
  readonly #arrangement: Arrangement;
  readonly #segments: readonly Segment[];
  readonly #vectors?: GPUBuffer;
  readonly #flops: number;
  /** The bytes that are moved at one node. */
  readonly #bytes: number;
  #storing?: Pipeline;
  #reducing?: Pipeline;
  #folding?: Pipeline;

  constructor(queue: Queue, program: Program) {
    this.#queue = queue;
    this.#program = program;
    this.#loaded = new Set(program.instructions.flatMap((step) => (step.op === "load" ? step.buffer : [])));
    this.#stored = new Set(program.stores.map(({ buffer }) => buffer));
    this.#flops = flopsOf(program.instructions);
    this.#bytes = [...this.#loaded, ...this.#stored].reduce((sum, k) => sum + formatSize(program.buffers[k]), 0);
    this.#arrangement = this.#arrange();
    this.#segments = this.#cut();
    const { vectors } = this.#arrangement;
    if (vectors.size > 0) {
      const table = new Float32Array([...vectors.keys()].reduce((sum, { length }) => sum + length, 0));
      for (const [values, start] of vectors) table.set(values, start);
      this.#vectors = queue.upload(table);
    }
  }

  run(planes: readonly Plane[], scalars: Float64Array): void {
    if (this.#stored.size === 0) return;
    this.#storing ??= this.#compile([]);
    for (const segment of this.#segments) this.#launch(this.#storing, planes, scalars, segment);
  }

  async reduce(planes: readonly Plane[], scalars: Float64Array): Promise<number[]> {
    const queue = this.#queue;
    const { reductions } = this.#arrangement;
    const width = reductions.length;
    if (width === 0) {
      this.run(planes, scalars);
      await queue.idle();
      return [];
    }
    this.#reducing ??= this.#compile(reductions);
    const values = new Float32Array(width * this.#segments.reduce((sum, { rows }) => sum + rows, 0));
    const totals = queue.scratch(TOTALS, values.length);
    let firstTotal = 0;
    for (const segment of this.#segments) {
      const { groups, rows } = segment;
      if (rows === groups) this.#launch(this.#reducing, planes, scalars, segment, totals, firstTotal);
      else {
        const parts = queue.scratch(PARTS, groups * width);
        this.#launch(this.#reducing, planes, scalars, segment, parts);
        this.#folding ??= queue.pipelines.get(foldShader());
        const words = { count: groups, width, sums: reductions.filter(({ op }) => op === "sum").length, firstTotal };
        const cost = { flops: groups * width, bytes: 4 * (groups + rows) * width };
        queue.dispatch({ pipeline: this.#folding, buffers: [parts, totals], words }, rows * width, cost);
      }
      firstTotal += rows * width;
    }
    await queue.read(values, (staging) => queue.copy([totals, 0], [staging, 0], values.length));
    return this.#program.reductions.map((reduction) => {
      const column = reductions.indexOf(reduction);
      let total = values[column];
      for (let k = column + width; k < values.length; k += width) {
        total = reduction.op === "sum" ? total + values[k] : Math.max(total, values[k]);
      }
      return total;
    });
  }

  dispose(): void {
    if (this.#vectors) this.#queue.release(this.#vectors);
  }

  #compile(reductions: readonly Reduction[]): Pipeline {
    return this.#queue.pipelines.get(programShader(this.#program, { ...this.#arrangement, reductions }));
  }

  #launch(
    pipeline: Pipeline,
    planes: readonly Plane[],
    scalars: Float64Array,
    { chunk, start, count, groups, position }: Segment,
    totals?: GPUBuffer,
    firstTotal: number = 0,
  ): void {
    const queue = this.#queue;
    const { bound, packed, reductions } = this.#arrangement;
    const formats = this.#program.buffers;
    const buffers = bound.map((k) => planes[k].chunks[chunk]);
    if (packed.length > 0) buffers.push(queue.scratch(PACK, packed.length * count));
    const pack = buffers[bound.length];
    if (this.#vectors) buffers.push(this.#vectors);
    if (totals) buffers.push(totals);
    const words = (k: number, entries: number): number => Math.ceil((entries * formatSize(formats[k])) / 4);
    for (const [place, k] of packed.entries()) {
      if (this.#loaded.has(k))
        queue.copy([planes[k].chunks[chunk], words(k, start)], [pack, place * count], words(k, count));
    }
    queue.dispatch({ pipeline, buffers, words: { start, count, firstTotal, ...position }, scalars }, groups, {
      flops: count * (this.#flops + (totals ? reductions.length : 0)),
      bytes: count * this.#bytes,
    });
    for (const [place, k] of packed.entries()) {
      if (this.#stored.has(k))
        queue.copy([pack, place * count], [planes[k].chunks[chunk], words(k, start)], words(k, count));
    }
  }

  #arrange(): Arrangement {
    const { instructions, reductions } = this.#program;
    const vectors = new Map<Float64Array, number>();
    const axes = new Set<number>();
    let length = 0;
    for (const step of instructions) {
      if (step.op !== "vector") continue;
      axes.add(step.axis);
      if (vectors.has(step.values)) continue;
      vectors.set(step.values, length);
      length += step.values.length;
    }
    // A buffer that is both loaded and stored would be copied twice, so those are bound first.
    const copies = (k: number): number => Number(this.#loaded.has(k)) + Number(this.#stored.has(k));
    const used = [...new Set([...this.#loaded, ...this.#stored])].sort((a, b) => copies(b) - copies(a));
    const room =
      this.#queue.limits.maxStorageBuffersPerShaderStage - Number(vectors.size > 0) - Number(reductions.length > 0);
    const bound = used.length <= room ? used : used.slice(0, room - 1);
    const ordered = ["sum", "max"].flatMap((kind) => reductions.filter(({ op }) => op === kind));
    return { bound, packed: used.slice(bound.length), vectors, axes: [...axes], reductions: ordered };
  }

  #cut(): Segment[] {
    const { shape } = this.#program;
    const { packed, axes, reductions } = this.#arrangement;
    const size = sizeOf(shape);
    const length = chunkLength(shape, this.#queue.limits);
    const room = Math.min(WORK_SPACE / packed.length, (WORK_SPACE / reductions.length) * GROUP_TERMS);
    // A segment must not start within a word.
    const unit = this.#program.buffers.some(isHalf) ? 2 : 1;
    const most = unit * Math.floor(room / unit);
    const segments: Segment[] = [];
    for (let node = 0; node < size; ) {
      const start = node % length;
      const count = Math.min(most, length - start, size - node);
      const groups = Math.ceil(count / GROUP_TERMS);
      const rows = groups * reductions.length <= FEW_TOTALS ? groups : Math.ceil(groups / GROUP_TERMS);
      const position = positionWords(shape, axes, node);
      segments.push({ chunk: Math.floor(node / length), start, count, groups, rows, position });
      node += count;
    }
    return segments;
  }
}
