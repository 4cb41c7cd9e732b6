import { type DenseMatrix, scoped } from "@sem/core";
import { Plane } from "./device/plane.js";
import type { Queue } from "./device/queue.js";
import { planTransform } from "./products/plan.js";
import { Sweep } from "./products/sweep.js";
import { DEFAULT_TILES, type Tiles, threadsOf } from "./products/tiles.js";

/** One candidate of the autotuning. */
export interface Trial {
  /** The sizes that were tried. */
  readonly tiles: Tiles;
  /** The time of one run of the probe. */
  readonly seconds: number;
}

const CANDIDATES: readonly Tiles[] = [
  DEFAULT_TILES,
  { rows: 64, lines: 64, depth: 8, threadRows: 4, threadLines: 4 },
  { rows: 64, lines: 128, depth: 8, threadRows: 4, threadLines: 8 },
  { rows: 64, lines: 64, depth: 8, threadRows: 8, threadLines: 4 },
  { rows: 64, lines: 128, depth: 8, threadRows: 8, threadLines: 8 },
];

/** The probe is an even/odd product along the first and the last axis. A software adapter gets a small one. */
const PROBES = { hardware: [256, 64, 256], software: [128, 2, 128] } as const;
/** Runs are doubled until they take this long, which hides the delay of a submission. */
const LEAST_SECONDS = 0.02;

/** Times each candidate that fits the device, and gives them with the fastest first. */
export function autotune(queue: Queue, software: boolean): Promise<Trial[]> {
  const shape = PROBES[software ? "software" : "hardware"];
  const matrix = averaging(shape[0]);
  const probe = {
    shape,
    precision: "f32",
    complex: false,
    forward: [matrix, undefined, matrix],
    backward: [],
  } as const;
  return scoped(async (scope) => {
    const plane = new Plane(queue, shape);
    scope.own({ dispose: () => plane.release() });
    const trials: Trial[] = [];
    for (const tiles of CANDIDATES) {
      if (threadsOf(tiles) > queue.limits.maxComputeInvocationsPerWorkgroup) continue;
      const sweep = scope.own(new Sweep(queue, planTransform(probe, tiles, queue.limits)));
      const time = async (runs: number): Promise<number> => {
        const start = performance.now();
        for (let run = 0; run < runs; run++) sweep.run([plane], [plane]);
        await queue.idle();
        return (performance.now() - start) / 1000;
      };
      // The first run also compiles.
      await time(1);
      let [runs, seconds] = [1, await time(1)];
      while (seconds < LEAST_SECONDS) {
        runs *= 2;
        seconds = await time(runs);
      }
      trials.push({ tiles, seconds: Math.min(seconds, await time(runs)) / runs });
    }
    return trials.sort((a, b) => a.seconds - b.seconds);
  });
}

function averaging(n: number): DenseMatrix {
  return { rows: n, columns: n, values: new Float64Array(n * n).fill(1 / n) };
}
