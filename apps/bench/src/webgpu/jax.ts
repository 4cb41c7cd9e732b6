import { blockUntilReady, defaultDevice, init, jit, numpy as np } from "@jax-js/jax";
import { forEachEntry, type Owned } from "@sem/core";
import { symmetricEigen } from "@sem/direct/internal";
import { qk } from "@sem/qk";
import { findAdapter } from "@sem/webgpu";
import { globals } from "webgpu";
import type { DirectSolve } from "../direct-solve.js";
import { type Runner, timed } from "../race.js";

/** The product with a matrix along axis k of a flat field with `dimensions` axes of n points. */
type Way = (field: np.Array, matrix: np.Array, k: number, n: number, dimensions: number) => np.Array;

/** The axes stay in place. */
const batched: Way = (field, matrix, k, n, dimensions) => {
  if (k === dimensions - 1) return np.matmul(field.reshape([-1, n]), matrix.transpose());
  if (k === 0) return np.matmul(matrix, field.reshape([n, -1]));
  // In jax-js 0.1.25, matmul gives wrong values if it has to broadcast its first factor itself.
  return np.matmul(np.broadcastTo(matrix, [n ** k, n, n]), field.reshape([n ** k, n, -1]));
};

/** Each product is one large matmul, which moves the first axis to the end. */
const rotating: Way = (field, matrix, _, n) => np.matmul(field.reshape([n, -1]).transpose(), matrix.transpose());

/** Gives jax-js the adapter that `webgpu()` takes, where it expects a browser's. */
export async function startJax(): Promise<void> {
  const adapter = await findAdapter();
  Object.assign(globalThis, globals);
  Object.defineProperty(globalThis, "navigator", {
    value: { userAgent: "Node.js", gpu: { requestAdapter: async () => adapter } },
    configurable: true,
  });
  const devices = await init("webgpu");
  // `webgpu()` would take this for a browser.
  Object.assign(globalThis.navigator, { gpu: undefined });
  if (!devices.includes("webgpu")) throw new Error("jax-js did not start on this adapter.");
  defaultDevice("webgpu");
}

/** The job of `directSolve` in jax-js, as one compiled function. It takes the faster of two ways to write it. */
export async function jaxPeer({ dimensions, degree, cells, tilt }: DirectSolve): Promise<Runner & Owned> {
  const axis = qk({ range: [-1, 1], degree, cells });
  const n = axis.size;
  const roots = axis.weights.map(Math.sqrt);
  const square = (entry: (row: number, column: number) => number): np.Array =>
    np.array(
      new Float32Array(n * n).map((_, k) => entry(Math.floor(k / n), k % n)),
      { shape: [n, n] },
    );
  const axes = Array.from({ length: dimensions }, (_, k) => {
    const symmetric = new Float64Array(n * n);
    forEachEntry(axis.stiffness(), (row, column, value) => {
      symmetric[row * n + column] = value / (roots[row] * roots[column]);
    });
    for (const [i, x] of axis.nodes.entries()) symmetric[i * n + i] += (k + 1) * x * x + tilt * x;
    const { values, vectors } = symmetricEigen({ rows: n, columns: n, values: symmetric });
    return {
      levels: np.array(Float32Array.from(values)),
      source: np.array(Float32Array.from(axis.nodes, (x) => Math.cos((k + 1) * x + 1))),
      forward: square((mode, node) => vectors[mode * n + node] * roots[node]),
      backward: square((node, mode) => vectors[mode * n + node] / roots[node]),
    };
  });
  const levels = axes.map((own) => own.levels).reduce((slow, fast) => slow.reshape([-1, 1]).add(fast));
  const source = axes.map((own) => own.source).reduce((slow, fast) => slow.reshape([-1, 1]).mul(fast));
  const inputs = [source, np.reciprocal(levels), ...axes.map((own) => own.forward), ...axes.map((own) => own.backward)];
  await blockUntilReady(inputs);

  const runnerOf = (way: Way): Runner => {
    const through = (field: np.Array, matrices: np.Array[]): np.Array =>
      matrices.reduce((result, matrix, k) => way(result, matrix, k, n, dimensions), field).reshape([-1]);
    const solve = jit(([field, inverse, ...matrices]: np.Array[]) =>
      through(through(field, matrices.slice(0, dimensions)).mul(inverse.reshape([-1])), matrices.slice(dimensions)),
    );
    return {
      run: async () => {
        let solution = source;
        const seconds = await timed(() => {
          solution = solve(inputs.map((input) => input.ref));
          return solution.blockUntilReady();
        });
        const values = (await solution.data()) as Float32Array;
        return { seconds, answer: Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)) };
      },
    };
  };
  let best = { runner: runnerOf(batched), seconds: Infinity };
  for (const runner of [best.runner, runnerOf(rotating)]) {
    const seconds = Math.min((await runner.run()).seconds, (await runner.run()).seconds);
    if (seconds < best.seconds) best = { runner, seconds };
  }
  const dispose = (): void => {
    for (const input of inputs) input.dispose();
  };
  return { ...best.runner, dispose };
}
