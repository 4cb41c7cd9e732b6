import type { Expression, Field, Grid, Progress } from "@sem/core";
import { parseProblem, runProblem } from "@sem/problem";
import { firstCut, type Job, type Send } from "../messages.js";
import { backendName, deviceBackend, hostBackend } from "./backends.js";
import { Gallery } from "./gallery.js";
import { type Plan, requireLinkSize } from "./limits.js";

/** The milliseconds between two reports, and between two frames, while a run goes on. */
const [REPORT_GAP, FRAME_GAP] = [50, 120];

/** Runs a problem file as `sem` does, and returns its fields. */
export async function runJob({ text, backend, linked }: Job, send: Send): Promise<Gallery> {
  const problem = parseProblem(text);
  const [host, device] = [await hostBackend(), await deviceBackend(backend)];
  const precision = device ? (problem.time ? "f32" : "mixed") : "f64";
  send({ kind: "engine", name: `${backendName(device)}, ${precision}` });

  let potential: Expression = 0;
  const onPlan = (plan: Plan): void => {
    if (linked) requireLinkSize(problem, plan);
    potential = plan.potential;
  };
  let gallery: Gallery | undefined;
  const open = (grid: Grid, [{ complex }]: readonly Field[]): Gallery => {
    if (gallery) return gallery;
    gallery = new Gallery(host, grid, potential);
    send({ kind: "layout", layout: { task: problem.task, ranges: gallery.ranges, complex } });
    return gallery;
  };
  let shown = -Infinity;
  const onSample = async (grid: Grid, fields: readonly Field[], time: number): Promise<void> => {
    const frames = open(grid, fields);
    await frames.offer(fields[0], time);
    if (performance.now() - shown < FRAME_GAP) return;
    send({ kind: "section", section: await frames.section({ ...firstCut(frames), index: frames.length - 1 }) });
    shown = performance.now();
  };

  try {
    const options = { precision, host, onPlan, onSample, onProgress: reporter(send) } as const;
    const run = await runProblem(device ?? host, problem, options);
    try {
      const kept = open(run.grid, run.fields);
      for (const field of run.fields) await kept.add(field, run.result.time);
      send({ kind: "result", result: run.result, fields: kept.length });
      return kept;
    } finally {
      run.dispose();
    }
  } catch (error) {
    gallery?.dispose();
    throw error;
  }
}

/** Gathers the residuals, since a small problem takes thousands of iterations in a second. */
function reporter(send: Send): (progress: Progress) => void {
  const residuals: number[] = [];
  let last = { stage: "", time: -Infinity };
  return ({ stage, residual, fraction }) => {
    if (residual !== undefined) residuals.push(residual);
    if (stage === last.stage && fraction < 1 && performance.now() - last.time < REPORT_GAP) return;
    last = { stage, time: performance.now() };
    send({ kind: "progress", stage, fraction, residuals: residuals.splice(0) });
  };
}
