// The direct solve of peers/numpy_peer.py, in a JavaScript array library. Each message asks for one timed run.
import { forEachEntry } from "@sem/core";
import { symmetricEigen } from "@sem/direct/internal";
import { qk } from "@sem/qk";
import type { DirectSolve } from "./direct-solve.js";
import { type Lap, timed } from "./race.js";
import { LIBRARIES, type LibraryName } from "./wasm-libraries.js";

const job: DirectSolve & { library: LibraryName; threads: number } = JSON.parse(process.argv[2]);
const library = await LIBRARIES[job.library](job.threads);
const axis = qk({ range: [-1, 1], degree: job.degree, cells: job.cells });
const points = axis.size;
const n = Math.ceil(points / library.multiple) * library.multiple;
const size = n ** job.dimensions;

/** A matrix, and its transpose. */
type Pair = readonly [unknown, unknown];

function pair(entry: (row: number, column: number) => number): Pair {
  const square = (at: typeof entry): unknown =>
    library.array(
      new Float64Array(n * n).map((_, k) => (k < points * n && k % n < points ? at(Math.floor(k / n), k % n) : 0)),
      [n, n],
    );
  return [square(entry), square((row, column) => entry(column, row))];
}

/** The full array that combines one vector for each axis. */
function overAxes(
  vectors: readonly Float64Array[],
  padding: number,
  combine: (a: number, b: number) => number,
): Float64Array {
  const padded = vectors.map((vector) => new Float64Array(n).map((_, k) => vector[k] ?? padding));
  return padded.reduce((slow, fast) =>
    new Float64Array(slow.length * n).map((_, k) => combine(slow[Math.floor(k / n)], fast[k % n])),
  );
}

const roots = axis.weights.map(Math.sqrt);
const axes = Array.from({ length: job.dimensions }, (_, k) => {
  const symmetric = new Float64Array(points * points);
  forEachEntry(axis.stiffness(), (row, column, value) => {
    symmetric[row * points + column] = value / (roots[row] * roots[column]);
  });
  for (const [i, x] of axis.nodes.entries()) symmetric[i * points + i] += (k + 1) * x * x + job.tilt * x;
  const { values, vectors } = symmetricEigen({ rows: points, columns: points, values: symmetric });
  return {
    values,
    source: axis.nodes.map((x) => Math.cos((k + 1) * x + 1)),
    forward: pair((mode, node) => vectors[mode * points + node] * roots[node]),
    backward: pair((node, mode) => vectors[mode * points + node] / roots[node]),
  };
});
const [spectra, factors] = [axes.map(({ values }) => values), axes.map(({ source }) => source)];
const inverse = library.array(
  overAxes(spectra, 1, (a, b) => a + b).map((lambda) => 1 / lambda),
  [size],
);
const source = library.array(
  overAxes(factors, 0, (a, b) => a * b),
  [size],
);

/** Gives the products along all axes, in the order in which they are taken. */
type Way = (matrices: readonly Pair[]) => ((field: unknown) => unknown)[];

/** One matmul for each axis, the axes staying in place. */
const batched: Way = (matrices) =>
  matrices.map(([matrix, transpose], k) => (field) => {
    if (k === job.dimensions - 1) return library.matmul(field, [size / n, n], transpose, [n, n]);
    return library.matmul(matrix, [n, n], field, k === 0 ? [n, size / n] : [n ** k, n, size / n ** (k + 1)]);
  });

/** One large matmul for each axis, which moves the last axis to the front. */
const rotating: Way = (matrices) =>
  matrices.toReversed().map((matrix) => (field) => library.matmul(matrix[0], [n, n], field, [size / n, n]));

async function solve(): Promise<Lap> {
  const way = library.transposes ? rotating : batched;
  const scale = (modes: unknown): unknown => library.multiply(modes, inverse);
  const steps = [...way(axes.map(({ forward }) => forward)), scale, ...way(axes.map(({ backward }) => backward))];
  let field = source;
  const seconds = await timed(async () => {
    for (const step of steps) {
      const next = step(field);
      await library.finish(next);
      if (field !== source) library.dispose(field);
      field = next;
    }
  });
  const values = await library.values(field);
  let squares = 0;
  for (let k = 0; k < size; k++) squares += values[k] ** 2;
  library.dispose(field);
  return { seconds, answer: Math.sqrt(squares) };
}

process.on("message", async () => process.send?.(await solve()));
process.on("disconnect", () => process.exit());
