// Runs seeded products and transforms on the ranks and on one process, and prints the largest difference of each.
import { along, mul, sparseMatrix } from "../../../core/dist/index.js";
import { native } from "../../../native/dist/index.js";
import { mpi, mpiJob } from "../../dist/index.js";

let seed = Number(process.argv[2]);
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const below = (count) => Math.floor(random() * count);
const noise = (length) => Float64Array.from({ length }, () => random() - 0.5);
const sizeOf = (shape) => shape.reduce((a, b) => a * b);

function matrixOf(rows, columns) {
  const kind = below(4);
  if (kind === 0) return { rows, columns, values: noise(rows * columns) };
  return sparseMatrix(rows, columns, (put) => {
    for (let row = 0; row < rows; row++) {
      const near = Math.floor((row * columns) / rows);
      if (kind === 1) for (let k = 0; k < 3; k++) put(row, (near + k) % columns, random());
      else if (kind === 2 || below(8) === 0) put(row, below(columns), random());
    }
  });
}

const backends = [await mpi(native), await native({ threads: 1 })];
const errors = [];
for (let trial = 0; trial < Number(process.argv[3]); trial++) {
  const wide = trial % 40 === 0;
  const shape = wide
    ? [20 + below(20), 130, 131]
    : Array.from({ length: 1 + below(4) }, () => 1 + below([3, 8, 30][below(3)]));
  const [axis, complex] = [below(shape.length), below(2) === 0];
  const accumulate = below(3) === 0;
  const matrix = matrixOf(below(2) ? shape[axis] : 1 + below(30), shape[axis]);
  const result = shape.with(axis, matrix.rows);
  const [before, after] = [shape, result].map((own) => noise(sizeOf(own) * (complex ? 2 : 1)));
  const inPlace = !accumulate && matrix.rows === matrix.columns;
  const [forward, backward] = [0, 1].map(() => result.map((n) => (below(3) ? matrixOf(n, n) : undefined)));
  const multiplier = below(3) ? { spectrum: result.map(noise), factor: (lambda) => mul(lambda, lambda) } : undefined;
  const joined = result.length > 1 ? [result[0] * result[1], ...result.slice(2)] : result;
  const weights = noise(joined[0]);
  const found = [];
  for (const backend of backends) {
    const [input, other] = [shape, result].map((own) => backend.field({ shape: own, precision: "f64" }, { complex }));
    await input.write(before);
    await other.write(after);
    const output = inPlace ? input : other;
    const view = output.reshaped(joined);
    const steps = [
      backend.product(input, { axis, matrix, accumulate }),
      backend.kernel(view, { assign: [[view, mul(view, along(0, weights))]] }),
      backend.transform(output, { forward, multiplier, backward }),
    ];
    steps[0].apply(input, output);
    steps[1].run();
    steps[2].apply(output);
    found.push(await output.read());
    for (const item of [...steps, input, other]) item.dispose();
  }
  const largest = (value) => found[0].reduce((most, _, k) => Math.max(most, Math.abs(value(k))), 0);
  const error = largest((k) => found[0][k] - found[1][k]) / (largest((k) => found[1][k]) || 1);
  errors.push({ shape, axis, result, error: `${error}` });
}
const all = await mpiJob().gather(errors);
if (mpiJob().rank === 0) console.log(JSON.stringify(all.flat().filter(({ error }) => !(error < 1e-12))));
for (const backend of backends) backend.dispose();
