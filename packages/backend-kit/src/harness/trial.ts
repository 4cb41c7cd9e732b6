import { type Backend, type Field, type Layout, type Owned, PRECISIONS, type Precision, type Scope } from "@sem/core";
import { type HostArray, Random } from "./oracle.js";

/** One check of the suite. It throws if the backend fails it. */
export type Case = (trial: Trial) => Promise<void>;

/** What a check works with: a backend in one precision, seeded data, and comparisons. */
export class Trial {
  readonly backend: Backend;
  readonly precision: Precision;
  readonly epsilon: number;
  readonly random: Random = new Random();
  readonly #scope: Scope;

  constructor(backend: Backend, precision: Precision, scope: Scope) {
    this.backend = backend;
    this.precision = precision;
    this.epsilon = PRECISIONS[precision].epsilon;
    this.#scope = scope;
  }

  layout(shape: readonly number[]): Layout {
    return { shape, precision: this.precision };
  }

  /** Disposes of `item` when the check ends. */
  own<T extends Owned>(item: T): T {
    return this.#scope.own(item);
  }

  /** A field with these values. */
  async field({ shape, planes }: HostArray): Promise<Field> {
    const field = this.own(this.backend.field(this.layout(shape), { complex: planes.length === 2 }));
    await field.write(interleaved(planes));
    return field;
  }

  /** A field of NaN, so that a value that is read before it is written shows. */
  blank(shape: readonly number[], complex: boolean = false): Promise<Field> {
    const { planes } = this.random.array(shape, complex);
    return this.field({ shape, planes: planes.map((plane) => plane.fill(Number.NaN)) });
  }

  /** Compares a field with an array, to `epsilons` of the array's largest value. */
  async holds(field: Field, { planes }: HostArray, epsilons: number, what: string): Promise<void> {
    const expected = interleaved(planes);
    const slack = epsilons * this.epsilon * largestOf(expected);
    this.near(await field.read(), expected, () => slack, what);
  }

  /** Throws unless each value is within its `slack` of the expected one. Values that are not finite must be the same. */
  near(found: ArrayLike<number>, expected: ArrayLike<number>, slack: (k: number) => number, what: string): void {
    if (found.length !== expected.length) throw new Error(`${what}: ${found.length} values, not ${expected.length}.`);
    for (let k = 0; k < expected.length; k++) {
      const good = Number.isFinite(expected[k])
        ? Math.abs(found[k] - expected[k]) <= slack(k)
        : Object.is(found[k], expected[k]);
      if (!good) throw new Error(`${what}: value ${k} is ${found[k]}, and should be ${expected[k]}.`);
    }
  }

  /** Throws unless the values are equal. */
  same(found: ArrayLike<number>, expected: ArrayLike<number>, what: string): void {
    this.near(found, expected, () => 0, what);
  }
}

function largestOf(values: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  return largest;
}

function interleaved(planes: readonly Float64Array[]): Float64Array {
  const { length } = planes;
  return length === 1 ? planes[0] : new Float64Array(2 * planes[0].length).map((_, k) => planes[k % 2][k >> 1]);
}
