import type { Backend, HalfFormat, Layout, Precision, Team, Values } from "@sem/core";
import type {
  Driver,
  LineSolveSpec,
  PreparedLineSolve,
  PreparedProduct,
  PreparedProgram,
  PreparedTransform,
  ProductSpec,
  Program,
  TransformSpec,
} from "@sem/core/driver";
import { SpreadBuffer } from "./buffer.js";
import { Fusion } from "./fusion.js";
import type { Job } from "./job.js";
import { SpreadLineSolve } from "./line-solve.js";
import { SpreadProduct } from "./product.js";
import { SpreadProgram } from "./program.js";
import type { Site } from "./tiles.js";
import { Declined, SpreadTransform } from "./transform.js";

/** The backend contract on the ranks of a job, each with a backend of its own. */
export class MpiDriver implements Driver<SpreadBuffer> {
  readonly name: string = "mpi";
  readonly precisions: readonly Precision[];
  readonly halfFormats: readonly HalfFormat[];
  readonly memory: number;
  readonly team: Team<SpreadBuffer>;
  /** Solvers choose their methods by which fast paths there are, so it has those of the local backend. */
  readonly prepareTransform?: (spec: TransformSpec) => PreparedTransform<SpreadBuffer> | undefined;
  readonly prepareLineSolve?: (spec: LineSolveSpec) => PreparedLineSolve<SpreadBuffer> | undefined;
  readonly #site: Site;
  readonly #backend: Backend;

  /** Takes over `backend`. `memory` is that of all ranks together, and the same on each. */
  constructor(job: Job, backend: Backend, memory: number) {
    const site = { job, local: backend.driver };
    const fusion = new Fusion(job.queue);
    this.#site = site;
    this.#backend = backend;
    this.precisions = backend.precisions;
    this.halfFormats = backend.halfFormats;
    this.memory = memory;
    this.team = {
      ...{ rank: job.rank, size: job.size, gather: (value) => job.gather(value), vote: (value) => job.vote(value) },
      share: (buffer) => buffer.share,
      read: (buffer, offset, count) => buffer.readOwn(offset, count),
    };
    if (site.local.prepareTransform) {
      this.prepareTransform = (spec) => {
        const step = unlessDeclined(() => new SpreadTransform(site, spec));
        return step && { run: (...args) => fusion.transform(step, ...args), dispose: () => step.dispose() };
      };
    }
    if (site.local.prepareLineSolve) {
      this.prepareLineSolve = (spec) => {
        const step = unlessDeclined(() => new SpreadLineSolve(site, spec));
        return step && { run: (...args) => fusion.lineSolve(step, ...args), dispose: () => step.dispose() };
      };
    }
  }

  allocate(layout: Layout, storage?: HalfFormat): SpreadBuffer {
    return new SpreadBuffer(this.#site, layout, storage);
  }

  release(buffer: SpreadBuffer): void {
    buffer.release();
  }

  write(buffer: SpreadBuffer, offset: number, values: Values): void {
    buffer.write(offset, values);
  }

  read(buffer: SpreadBuffer, offset: number, count: number): Promise<Values> {
    return buffer.read(offset, count);
  }

  async idle(): Promise<void> {
    await this.#site.job.meet(() => this.#site.local.idle().then(() => []));
  }

  prepareProduct(spec: ProductSpec): PreparedProduct<SpreadBuffer> {
    return new SpreadProduct(this.#site, spec);
  }

  prepareProgram(program: Program): PreparedProgram<SpreadBuffer> {
    return new SpreadProgram(this.#site, program);
  }

  dispose(): void {
    const { queue } = this.#site.job;
    // This runs after a failure too, or the local backend's threads could keep the process alive.
    queue
      .ask(async () => {})
      .catch(() => {})
      .then(() => this.#backend.dispose());
  }
}

function unlessDeclined<T>(prepare: () => T): T | undefined {
  try {
    return prepare();
  } catch (error) {
    if (error instanceof Declined) return undefined;
    throw error;
  }
}
