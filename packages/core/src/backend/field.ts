import { InputError, requireInteger } from "../base/errors.js";
import { type HalfFormat, packHalves, unpackHalves } from "../base/half.js";
import { type Layout, sameShape, sizeOf } from "../base/layout.js";
import { newValues, type Precision, type Values } from "../base/precision.js";
import { Resource } from "../base/scope.js";
import type { Backend } from "./backend.js";
import type { Driver } from "./contract.js";
import type { Share } from "./team.js";

/** Nodes per write, so that a large field is never copied whole on the host. */
const WRITE_BLOCK = 2 ** 22;

/** The kind of a new field. */
export interface FieldOptions {
  /** Whether its values are complex (false). */
  readonly complex?: boolean;
  /**
   * One of the backend's `halfFormats`, to keep each number in two bytes. The field then has the precision f32. Kernels
   * load and store it, but products and transforms do not take it.
   */
  readonly storage?: HalfFormat;
}

/** A real or complex array that lives on a backend. Whoever creates it disposes of it. */
export class Field extends Resource implements Layout {
  /** Tells the kinds of expression apart. */
  readonly kind = "field" as const;
  /** Where it lives. */
  readonly backend: Backend;
  /** The number of points along each axis. */
  readonly shape: readonly number[];
  /** The format of its numbers, or with `storage` that in which they are read. */
  readonly precision: Precision;
  /** The 16-bit format that its numbers are rounded to and kept in, if any. */
  readonly storage?: HalfFormat;
  /** Whether its values are complex. */
  readonly complex: boolean;
  /** The number of nodes. */
  readonly size: number;
  readonly #planes: readonly unknown[];

  /** @internal */
  constructor(backend: Backend, layout: Layout, planes: readonly unknown[], release: () => void, storage?: HalfFormat) {
    super();
    this.backend = backend;
    this.shape = Object.freeze([...layout.shape]);
    this.precision = layout.precision;
    this.storage = storage;
    this.complex = planes.length === 2;
    this.size = sizeOf(layout.shape);
    this.#planes = planes;
    this.own({ dispose: release });
  }

  /** For backends: the driver's buffers, the real part and then the imaginary part if there is one. */
  get planes(): readonly unknown[] {
    this.assertLive("field");
    if (this.backend.disposed) throw new Error("This field was used after its backend was disposed of.");
    return this.#planes;
  }

  /** The same memory with neighbouring axes joined, for products but not for kernels. It must not outlive this field. */
  reshaped(shape: readonly number[]): Field {
    if (sizeOf(shape) !== this.size) throw new InputError("shape", `has ${sizeOf(shape)} nodes; keep ${this.size}.`);
    return new Field(this.backend, { shape, precision: this.precision }, this.planes, () => {}, this.storage);
  }

  /** The values of all nodes in C order, or of a block of them. A complex value is two numbers, real part first. */
  async read(block: { readonly offset?: number; readonly count?: number } = {}): Promise<Values> {
    const { offset = 0, count = this.size - offset } = block;
    requireInteger("offset", offset, 0, this.size);
    requireInteger("count", count, 0, this.size - offset);
    return this.#interleaved(this.backend.ordered, offset, count);
  }

  /** The nodes that this process holds: all of them, unless the backend has a team. */
  get share(): Share {
    return this.backend.team?.share(this.planes[0]) ?? { offset: 0, count: this.size };
  }

  /** Reads a block within `share`, which the other processes of a team take no part in. */
  async readShare({ offset, count }: Share = this.share): Promise<Values> {
    const [first, end] = [this.share.offset, this.share.offset + this.share.count];
    requireInteger("offset", offset, first, end);
    requireInteger("count", count, 0, end - offset);
    const { team, ordered } = this.backend;
    const source: Pick<Driver, "read"> = team ? { read: (...args) => ordered.ask(() => team.read(...args)) } : ordered;
    return this.#interleaved(source, offset, count);
  }

  async #interleaved(source: Pick<Driver, "read">, offset: number, count: number): Promise<Values> {
    const reads = this.planes.map((plane) => source.read(plane, offset, count));
    const [re, im] = await this.backend.settle(Promise.all(reads));
    return im ? interleave(re, im, newValues(this.precision, 2 * count)) : re;
  }

  /** Sets all nodes, or the block that starts at `offset`, from values laid out as `read` gives them. */
  async write(values: ArrayLike<number>, block?: { readonly offset: number }): Promise<void> {
    const stride = this.planes.length;
    const offset = block?.offset ?? 0;
    const count = values.length / stride;
    requireInteger("offset", offset, 0, this.size);
    if (block ? !Number.isInteger(count) || offset + count > this.size : count !== this.size) {
      const room = `${block ? "at most " : ""}${stride * (this.size - offset)}`;
      throw new InputError("values", `has ${values.length} numbers; give ${room}, ${stride} for each node.`);
    }
    const isStaged = stride === 1 && this.precision === "f64" && values instanceof Float64Array;
    for (let start = 0; start < count; start += WRITE_BLOCK) {
      if (start > 0) await this.backend.idle();
      const length = Math.min(WRITE_BLOCK, count - start);
      const chunk = isStaged ? values.subarray(start, start + length) : stagingFor(this, length);
      this.planes.forEach((plane, part) => {
        if (!isStaged) for (let i = 0; i < length; i++) chunk[i] = values[(start + i) * stride + part];
        this.backend.ordered.write(plane, offset + start, storable(this, chunk));
      });
    }
  }
}

/** Fills `values` with pairs of a real and an imaginary part. */
export function interleave<T extends Values>(re: Values, im: Values, values: T): T {
  for (let i = 0; i < re.length; i++) {
    values[2 * i] = re[i];
    values[2 * i + 1] = im[i];
  }
  return values;
}

/** Room for values on their way to a field. Those for 16 bits wait in f64, so that they are rounded only once. */
export function stagingFor({ precision, storage }: Field, length: number): Values {
  return newValues(storage ? "f64" : precision, length);
}

/** Staged values as the field's driver takes them. */
export function storable({ storage }: Field, values: Values): Values {
  return storage ? unpackHalves(storage, packHalves(storage, values)) : values;
}

/** The planes of `field`, once it is known to be live, on `backend`, and of the given shape and precision. */
export function checkedPlanes(
  key: string,
  field: Field,
  backend: Backend,
  shape: readonly number[],
  precision?: Precision,
): readonly unknown[] {
  if (field?.kind !== "field") throw new InputError(key, "is not a field; create one with Grid.field or Grid.sample.");
  if (field.backend !== backend)
    throw new InputError(key, "lives on another backend; read it and write it to this one.");
  if (!sameShape(field.shape, shape)) {
    throw new InputError(key, `has shape ${field.shape.join("×")}; use a field of shape ${shape.join("×")}.`);
  }
  if (precision && (field.storage ?? field.precision) !== precision) {
    throw new InputError(key, `is in ${field.storage ?? field.precision}; assign it to a field in ${precision} first.`);
  }
  return field.planes;
}

/** Throws unless input and output are both real or both complex, and complex if the operation is. */
export function checkKinds(input: Field, output: Field, complex: boolean): void {
  if (input.complex !== output.complex) {
    throw new InputError("output", `must be ${input.complex ? "complex" : "real"}, as the input is.`);
  }
  if (complex && !input.complex)
    throw new InputError("input", "is real but the operation is complex; use complex fields.");
}
