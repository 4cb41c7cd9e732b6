import { type Backend, call, type Expression, evaluate, type Field, type Grid, grid, transfer } from "@sem/core";
import { slice } from "@sem/schrodinger";
import type { Cut, Layout, Section } from "../messages.js";

/** The points along each axis of a curve and of a map. */
const POINTS: readonly number[] = [800, 200];
/** An animation keeps no more frames, and no more bytes, than these. */
const [MOST_FRAMES, MOST_BYTES] = [400, 3e8];

interface StoredField {
  readonly field: Field;
  readonly peak: number;
  readonly time?: number;
}

/** The states of a run or the frames of an evolution, copied to the host, to cut pictures from. */
export class FieldStore {
  /** The coordinates. An infinite axis is drawn as far as its nodes go. */
  readonly ranges: Layout["ranges"];
  readonly #grid: Grid;
  readonly #potential: Expression;
  #stored: StoredField[] = [];
  #offered = 0;
  #stride = 1;

  constructor(host: Backend, { names, axes }: Grid, potential: Expression) {
    this.#grid = grid(host, Object.fromEntries(names.map((name, k) => [name, axes[k]])));
    this.#potential = potential;
    this.ranges = Object.fromEntries(
      axes.map(({ range, nodes, size }, k) => {
        const reach = Math.max(-nodes[0], nodes[size - 1]) || 1;
        return [names[k], range.every(Number.isFinite) ? range : [-reach, reach]];
      }),
    );
  }

  /** The number of fields. */
  get length(): number {
    return this.#stored.length;
  }

  /** Keeps a copy of a field, unless it has that of this time. */
  async add(source: Field, time?: number): Promise<void> {
    if (time !== undefined && this.#stored.at(-1)?.time === time) return;
    const field = this.#grid.field({ complex: source.complex });
    await transfer(source, field);
    const { peak } = await this.#grid.compute({ maxima: { peak: call("abs", field) } });
    this.#stored.push({ field, peak, time });
  }

  /** Offers a frame. When the room runs out, every other frame goes, so those that stay are evenly spread. */
  async offer(source: Field, time: number): Promise<void> {
    if (this.length >= Math.max(2, Math.min(MOST_FRAMES, MOST_BYTES / (16 * this.#grid.size)))) {
      for (let k = 1; k < this.length; k += 2) this.#stored[k].field.dispose();
      this.#stored = this.#stored.filter((_, k) => k % 2 === 0);
      this.#stride *= 2;
    }
    if (this.#offered++ % this.#stride === 0) await this.add(source, time);
  }

  /** The values on a cut. */
  async section(cut: Cut): Promise<Section> {
    const { axes, at } = cut;
    const { field, peak, time } = this.#stored[cut.index];
    const points = POINTS[axes.length - 1];
    const range = Object.fromEntries(axes.map((name) => [name, this.ranges[name]]));
    const { coordinates, values, imaginary } = await slice(this.#grid, field, { axes, at, points, range });
    const mesh = axes.map((name, k) => {
      const stride = points ** (axes.length - 1 - k);
      return [name, values.map((_, j) => coordinates[k][Math.floor(j / stride) % points])];
    });
    const potential = evaluate(this.#potential, { t: time ?? 0, ...at, ...Object.fromEntries(mesh) }).real;
    const highest = time === undefined ? peak : Math.max(...this.#stored.map((own) => own.peak));
    return { ...cut, coordinates, real: values, imaginary, potential, peak, highest, time };
  }

  /** Frees the copies. */
  dispose(): void {
    for (const { field } of this.#stored.splice(0)) field.dispose();
  }
}
