// Applies sparse products along a split axis. Prints the most that a rank held beside the two fields, in shares, and the error.
import { along, call, mul, sparseMatrix } from "../../../core/dist/index.js";
import { native } from "../../../native/dist/index.js";
import { mpi, mpiJob } from "../../dist/index.js";

let [held, peak] = [0, 0];
async function counting(options) {
  const backend = await native(options);
  const { driver } = backend;
  const [allocate, release] = [driver.allocate.bind(driver), driver.release.bind(driver)];
  driver.allocate = (...args) => {
    const buffer = allocate(...args);
    held += buffer.length;
    peak = Math.max(peak, held);
    return buffer;
  };
  driver.release = (buffer) => {
    held -= buffer.length;
    release(buffer);
  };
  return backend;
}

const job = mpiJob();
const backends = [await mpi(counting), await native({ threads: 1 })];
const found = [];
for (const { shape, rows, reach, inPlace } of JSON.parse(process.argv[2])) {
  const [size, columns] = [shape.reduce((a, b) => a * b), shape[0]];
  const matrix = sparseMatrix(rows, columns, (put) => {
    for (let row = 0; row < rows; row++) {
      for (let k = 0; k < reach; k++)
        put(row, (Math.floor((row * columns) / rows) + k) % columns, Math.sin(row + k + 1));
    }
  });
  const waves = shape.map((length, k) =>
    along(
      k,
      new Float64Array(length).map((_, i) => 1 + Math.sin(i + k) / 2),
    ),
  );
  const results = [];
  let extra;
  for (const backend of backends) {
    const input = backend.field({ shape, precision: "f64" });
    const output = inPlace ? input : backend.field({ shape: shape.with(0, rows), precision: "f64" });
    const steps = [
      backend.kernel(input, { assign: [[input, call("sin", mul(...waves))]] }),
      backend.product(input, { axis: 0, matrix }),
    ];
    steps[0].run();
    await backend.idle();
    peak = held;
    steps[1].apply(input, output);
    await backend.idle();
    extra ??= ((peak - held) * job.size) / size;
    results.push(await output.read());
    for (const item of [...steps, input, output]) item.dispose();
  }
  const error = results[0].reduce((most, value, k) => Math.max(most, Math.abs(value - results[1][k])), 0);
  found.push({ error: `${error}`, shares: Math.max(...(await job.gather(extra))) });
}
if (job.rank === 0) console.log(JSON.stringify(found));
for (const backend of backends) backend.dispose();
