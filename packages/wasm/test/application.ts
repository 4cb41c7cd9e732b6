// Bundled by bundle.test.ts. It never disposes of its backend, and leaves work enqueued.
import { call } from "@sem/core";
import { wasm, wasmFeatures } from "../src/index.js";

const backend = await wasm({ threads: 2 });
const report = { features: wasmFeatures() };
for (const [precision, small] of [
  ["f64", 2 ** -30],
  ["f32", 2 ** -13],
]) {
  // −1 + (1 + small)·(1 − small) is −small² if it is rounded once, and 0 otherwise.
  const layout = { shape: [2, 200_000], precision };
  const [input, output] = [backend.field(layout), backend.field({ shape: [1, 200_000], precision })];
  await input.write(new Float64Array(400_000).fill(1).fill(1 - small, 200_000));
  const matrix = { rows: 1, columns: 2, values: Float64Array.of(-1, 1 + small) };
  backend.product(layout, { axis: 0, matrix }).apply(input, output);
  const kernel = backend.kernel(layout, { maxima: { sine: call("sin", input) } });
  report[precision] = { residue: (await output.read())[199_999] / small ** 2, ...(await kernel.reduce()) };
  kernel.run();
}
console.log(JSON.stringify(report));
