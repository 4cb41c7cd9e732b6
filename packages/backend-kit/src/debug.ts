import {
  BackendError,
  type Field,
  type FieldOptions,
  type HalfFormat,
  type Layout,
  type LineSolveScalars,
  type Owned,
} from "@sem/core";
import { Backend, type Driver, newValues, sizeOf } from "@sem/core/driver";

/** A backend that shows its users' mistakes. */
export interface DebugBackend extends Backend {
  /** One entry for each buffer, product, program and transform that is not yet disposed of, with its place of origin. */
  leaks(): string[];
}

/** Nodes filled with one write. */
const BLOCK = 2 ** 20;

/**
 * Wraps a backend, and takes it over. Fresh memory holds NaN, so that a read before a write shows in the result. Any
 * use after disposal throws, even through a buffer or a prepared step that was kept.
 */
export function debugBackend(backend: Backend): DebugBackend {
  const inner = backend.driver;
  const { team } = inner;
  const live = new Map<object, Error>();
  const born = <T extends object>(item: T, what: string): T => {
    live.set(item, new Error(what));
    return item;
  };
  const alive = (item: object, what: string): void => {
    if (!live.has(item)) throw new BackendError(`A ${what} was used after it was disposed of.`);
  };
  const open = (handle: Handle): unknown => {
    alive(handle, "buffer");
    return handle.buffer;
  };
  /** Tracks a prepared step. `methods` gets a way to the step that throws once it is disposed of. */
  const tracked = <S extends Owned, M extends object>(
    what: string,
    step: S,
    methods: (get: () => S) => M,
  ): M & Owned => {
    born(step, what);
    const get = (): S => {
      alive(step, what);
      return step;
    };
    return { ...methods(get), dispose: () => void (live.delete(step) && step.dispose()) };
  };

  const driver: Driver<Handle> = {
    name: inner.name,
    precisions: inner.precisions,
    halfFormats: inner.halfFormats,
    memory: inner.memory,
    allocate: (layout, storage) =>
      born({ buffer: poisoned(inner, layout, storage) }, `buffer of ${layout.shape.join("×")}`),
    release(handle) {
      inner.release(open(handle));
      live.delete(handle);
    },
    write: (handle, offset, values) => inner.write(open(handle), offset, values),
    read: (handle, offset, count) => inner.read(open(handle), offset, count),
    idle: () => inner.idle(),
    view: (handle, offset, count) => inner.view?.(open(handle), offset, count),
    team: team && {
      ...{ rank: team.rank, size: team.size, gather: (value) => team.gather(value), vote: (value) => team.vote(value) },
      share: (handle) => team.share(open(handle)),
      read: (handle, offset, count) => team.read(open(handle), offset, count),
    },
    prepareProduct: (spec) =>
      tracked("product", inner.prepareProduct(spec), (get) => ({
        run: (input: Handle, output: Handle) => get().run(open(input), open(output)),
      })),
    prepareProgram: (program) =>
      tracked("program", inner.prepareProgram(program), (get) => ({
        run: (buffers: readonly Handle[], scalars: Float64Array) => get().run(buffers.map(open), scalars),
        reduce: (buffers: readonly Handle[], scalars: Float64Array) => get().reduce(buffers.map(open), scalars),
      })),
    dispose: () => backend.dispose(),
  };
  if (inner.prepareTransform) {
    driver.prepareTransform = (spec) => {
      const step = inner.prepareTransform?.(spec);
      if (!step) return undefined;
      return tracked("transform", step, (get) => ({
        run: (input: readonly Handle[], output: readonly Handle[], scalars: Float64Array) =>
          get().run(input.map(open), output.map(open), scalars),
      }));
    };
  }
  if (inner.prepareLineSolve) {
    driver.prepareLineSolve = (spec) => {
      const step = inner.prepareLineSolve?.(spec);
      if (!step) return undefined;
      return tracked("line solve", step, (get) => ({
        run: (input: Handle, output: Handle, scalars: Required<LineSolveScalars>) =>
          get().run(open(input), open(output), scalars),
      }));
    };
  }
  const leaks = (): string[] =>
    [...live.values()].map(({ stack, message }) => stack?.replace(/^Error: /, "") ?? message);
  return Object.assign(new RetainingBackend(driver), { leaks });
}

/** It holds its fields until they are disposed of, so that the collector cannot hide a leak by freeing one. */
class RetainingBackend extends Backend {
  #fields: Field[] = [];

  override field(layout: Layout, options?: FieldOptions): Field {
    const field = super.field(layout, options);
    this.#fields = [...this.#fields.filter(({ disposed }) => !disposed), field];
    return field;
  }
}

/** Each allocation gets a handle of its own, since a backend may hand out a released buffer again. */
interface Handle {
  readonly buffer: unknown;
}

function poisoned(driver: Driver, layout: Layout, storage?: HalfFormat): unknown {
  const buffer = driver.allocate(layout, storage);
  const size = sizeOf(layout.shape);
  const poison = newValues(layout.precision, Math.min(size, BLOCK)).fill(Number.NaN);
  for (let offset = 0; offset < size; offset += BLOCK) driver.write(buffer, offset, poison.subarray(0, size - offset));
  return buffer;
}
