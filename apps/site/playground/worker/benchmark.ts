import type { Backend, Precision } from "@sem/core";
import { type Problem, runProblem } from "@sem/problem";
import type { Send, Timing } from "../messages.js";
import { backendName, deviceBackend, hostBackend } from "./backends.js";

/** The first run compiles the kernels, and does not count. */
const RUNS = 4;

/** Times one direct solve in 3D on each backend and precision. A GPU gets a size at which its latency does not rule. */
export async function benchmark(send: Send): Promise<void> {
  const host = await hostBackend();
  let missing = "";
  const device = await deviceBackend("webgpu").catch((error: Error) => {
    missing = error.message;
    return undefined;
  });
  const axis = { range: [-1, 1], degree: 8, cells: device && !device.setup.software ? 20 : 8 };
  const problem = {
    task: "solve",
    axes: { x: axis, y: axis, z: axis },
    constants: { V: "x^2 + y^2 + z^2", u: "sin(pi*x)*sin(2*pi*y)*sin(3*pi*z)" },
    potential: "V",
    source: "(14*pi^2 + V)*u",
    exact: "u",
  };
  for (const precision of ["f64", "f32"] as const) {
    send({ kind: "timing", timing: await time(`Wasm, ${precision}`, host, precision, problem) });
  }
  const timing = device
    ? await time(`${backendName(device)}, f32`, device, "f32", problem)
    : { name: "WebGPU", missing };
  send({ kind: "timing", timing });
}

async function time(name: string, backend: Backend, precision: Precision, problem: Problem): Promise<Timing> {
  const results = [];
  for (let k = 0; k < RUNS; k++) {
    const run = await runProblem(backend, problem, { precision });
    results.push(run.result);
    run.dispose();
  }
  const timed = results.slice(1).sort((a, b) => a.seconds.compute - b.seconds.compute);
  const { shape, seconds, error } = timed[timed.length >> 1];
  return { name, shape, seconds: seconds.compute, error: error?.l2 ?? NaN };
}
