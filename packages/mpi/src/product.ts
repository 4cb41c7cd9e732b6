import { isSparse } from "@sem/core";
import { type PreparedProduct, type ProductSpec, sizeOf } from "@sem/core/driver";
import type { SpreadBuffer } from "./buffer.js";
import { Halo } from "./halo.js";
import { Panels } from "./panels.js";
import { Split } from "./split.js";
import { Step } from "./step.js";
import type { Site } from "./tiles.js";

type Runner = (input: unknown, output: unknown) => void | Promise<void>;

/** A product along an axis. If that is split, it takes either a transpose or the few rows that it needs from other ranks. */
export class SpreadProduct extends Step implements PreparedProduct<SpreadBuffer> {
  readonly #from: Split;
  readonly #to: Split;
  readonly #run: Runner;

  constructor(site: Site, spec: ProductSpec) {
    super(site);
    const { shape, axis, matrix } = spec;
    const from = new Split(shape, site.job);
    this.#from = from;
    this.#to = new Split(shape.with(axis, matrix.rows), site.job);
    if (axis >= from.axes) {
      const product = this.keep(
        site.local.prepareProduct({ ...spec, shape: from.localShape, axis: from.localAxis(axis) }),
      );
      this.#run = (input, output) => product.run(input, output);
      return;
    }
    const columns = sizeOf(shape.slice(axis + 1));
    const narrow = columns < site.job.size;
    const halo = narrow || isSparse(matrix) ? new Halo(site, spec, from, this.#to) : undefined;
    if (halo && (narrow || halo.isThin)) this.#run = halo.prepare((part) => this.keep(site.local.prepareProduct(part)));
    else this.#run = this.#transposing(spec, columns);
  }

  run(input: SpreadBuffer, output: SpreadBuffer): void {
    input.adopt(this.#from);
    output.adopt(this.#to);
    this.site.job.queue.run(() => this.#run(input.local, output.local));
  }

  #transposing(spec: ProductSpec, columns: number): Runner {
    const { shape, precision, axis, matrix, accumulate } = spec;
    const outer = sizeOf(shape.slice(0, axis));
    const panels = new Panels(this.site, precision, outer * Math.max(matrix.rows, matrix.columns), columns);
    const product = this.keep(
      this.site.local.prepareProduct({ ...spec, shape: [outer, shape[axis], panels.groups], axis: 1 }),
    );
    return (input, output) =>
      panels.run(
        { split: this.#from, buffers: [input] },
        { split: this.#to, buffers: [output] },
        (_, [panel], [result]) => product.run(panel, result),
        { apart: accumulate || matrix.rows !== matrix.columns, adds: accumulate },
      );
  }
}
