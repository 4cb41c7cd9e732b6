import type { PreparedProgram, Program } from "@sem/core/driver";
import type { SpreadBuffer } from "./buffer.js";
import { Split } from "./split.js";
import { Step } from "./step.js";
import type { Site } from "./tiles.js";

/** Each rank runs the program on its share. Every rank combines all partial results in one order, and so gets the same bits. */
export class SpreadProgram extends Step implements PreparedProgram<SpreadBuffer> {
  readonly #split: Split;
  readonly #local?: PreparedProgram<unknown>;
  readonly #reductions: Program["reductions"];

  constructor(site: Site, program: Program) {
    super(site);
    const split = new Split(program.shape, site.job);
    this.#split = split;
    this.#reductions = program.reductions;
    if (split.own.count === 0) return;
    const instructions = program.instructions.map((item) =>
      item.op === "vector"
        ? { ...item, axis: split.localAxis(item.axis), values: split.localValues(item.axis, item.values) }
        : item,
    );
    this.#local = this.keep(site.local.prepareProgram({ ...program, shape: split.localShape, instructions }));
  }

  run(buffers: readonly SpreadBuffer[], scalars: Float64Array): void {
    const bound = this.#bind(buffers, scalars);
    this.site.job.queue.run(() => this.#local?.run(...bound()));
  }

  async reduce(buffers: readonly SpreadBuffer[], scalars: Float64Array): Promise<number[]> {
    const bound = this.#bind(buffers, scalars);
    const parts = await this.site.job.meet(
      () => this.#local?.reduce(...bound()) ?? this.#reductions.map(({ op }) => (op === "sum" ? 0 : -Infinity)),
    );
    return this.#reductions.map(({ op }, k) =>
      parts.map((part) => part[k]).reduce((all, value) => (op === "sum" ? all + value : Math.max(all, value))),
    );
  }

  #bind([...buffers]: readonly SpreadBuffer[], scalars: Float64Array): () => [unknown[], Float64Array] {
    for (const buffer of buffers) buffer.adopt(this.#split);
    const copy = scalars.slice();
    return () => [buffers.map(({ local }) => local), copy];
  }
}
