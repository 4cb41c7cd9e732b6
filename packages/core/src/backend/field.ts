import { InputError, requireInteger } from "../errors.js";
import { type Layout, sameShape, sizeOf } from "../layout.js";
import { newValues, type Precision, type Values } from "../precision.js";
import { Resource } from "../scope.js";
import type { Backend } from "./backend.js";

/** Nodes per write, so that a large field is never copied whole on the host. */
const WRITE_BLOCK = 2 ** 22;

/** A real or complex array that lives on a backend. Whoever creates it disposes of it. */
export class Field extends Resource implements Layout {
  /** Tells the kinds of expression apart. */
  readonly kind = "field" as const;
  /** Where it lives. */
  readonly backend: Backend;
  /** The number of points along each axis. */
  readonly shape: readonly number[];
  /** The format of its numbers. */
  readonly precision: Precision;
  /** Whether its values are complex. */
  readonly complex: boolean;
  /** The number of nodes. */
  readonly size: number;
  readonly #planes: readonly unknown[];

  /** @internal */
  constructor(backend: Backend, layout: Layout, planes: readonly unknown[], release: () => void) {
    super();
    this.backend = backend;
    this.shape = Object.freeze([...layout.shape]);
    this.precision = layout.precision;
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

  /** The values of all nodes in C order, or of a block of them. A complex value is two numbers, real part first. */
  async read(block: { readonly offset?: number; readonly count?: number } = {}): Promise<Values> {
    const { offset = 0, count = this.size - offset } = block;
    requireInteger("offset", offset, 0, this.size);
    requireInteger("count", count, 0, this.size - offset);
    const reads = this.planes.map((plane) => this.backend.driver.read(plane, offset, count));
    const [re, im] = await this.backend.settle(Promise.all(reads));
    if (!im) return re;
    const values = newValues(this.precision, 2 * count);
    for (let i = 0; i < count; i++) {
      values[2 * i] = re[i];
      values[2 * i + 1] = im[i];
    }
    return values;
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
    for (let start = 0; start < count; start += WRITE_BLOCK) {
      if (start > 0) await this.backend.idle();
      const chunk = newValues(this.precision, Math.min(WRITE_BLOCK, count - start));
      this.planes.forEach((plane, part) => {
        for (let i = 0; i < chunk.length; i++) chunk[i] = values[(start + i) * stride + part];
        this.backend.driver.write(plane, offset + start, chunk);
      });
    }
  }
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
  if (precision && field.precision !== precision) {
    throw new InputError(key, `is in ${field.precision}; assign it to a field in ${precision} first.`);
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
