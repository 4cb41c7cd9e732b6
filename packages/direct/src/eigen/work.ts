import { type Backend, scoped } from "@sem/core";
import { multiply } from "./multiply.js";

/** A computation that hands its matrix products to whoever runs it. */
export type Work<T> = Generator<Parameters<typeof multiply>, T>;

/** Fewer multiply-adds take less time on the host than the trip to a backend. */
const FEWEST_FOR_BACKEND = 2e6;

/** Runs it on the host. */
export function finish<T>(work: Work<T>): T {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    multiply(...value);
  }
}

/** Runs it with its large products on a backend that has f64. */
export async function finishOn<T>(backend: Backend, work: Work<T>): Promise<T> {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
    const [, , rows, , picked, columns] = value;
    if (rows * picked.length * columns < FEWEST_FOR_BACKEND) multiply(...value);
    else await multiplyOn(backend, ...value);
  }
}

function multiplyOn(
  backend: Backend,
  ...[result, left, rows, right, picked, columns]: Parameters<typeof multiply>
): Promise<void> {
  return scoped(async (scope) => {
    const depth = picked.length;
    const values = new Float64Array(columns * depth);
    picked.forEach((row, k) => {
      for (let j = 0; j < columns; j++) values[j * depth + k] = right[row * columns + j];
    });
    const [input, output] = [depth, columns].map((length) =>
      scope.own(backend.field({ shape: [rows, length], precision: "f64" })),
    );
    for (let i = 0, start = left.start; i < rows; i++, start += left.stride) {
      await input.write(left.values.subarray(start, start + depth), { offset: i * depth });
    }
    scope
      .own(backend.product(input, { axis: 1, matrix: { rows: columns, columns: depth, values } }))
      .apply(input, output);
    const product = await output.read();
    for (let i = 0; i < rows; i++) {
      result.values.set(product.subarray(i * columns, (i + 1) * columns), result.start + i * result.stride);
    }
  });
}
