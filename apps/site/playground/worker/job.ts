import type { Expression, Field, Grid, Progress } from "@sem/core";
import { parseProblem, runProblem } from "@sem/problem";
import { traitsOf } from "@sem/problem/internal";
import { firstCut, type Job, type Send } from "../messages.js";
import { backendName, deviceBackend, hostBackend } from "./backends.js";
import { FieldStore } from "./field-store.js";
import { type Plan, requireLinkSize } from "./limits.js";
import { summaryOf } from "./summary.js";

/** The milliseconds between two reports, and between two frames, while a run goes on. */
const [REPORT_GAP, FRAME_GAP] = [50, 120];

/** Runs a problem file as `sem` does, and returns its fields. */
export async function runJob({ text, backend, linked }: Job, send: Send): Promise<FieldStore> {
  const problem = parseProblem(text);
  const traits = traitsOf(problem);
  const [host, device] = [await hostBackend(), await deviceBackend(backend)];
  const precision = device ? (traits.takesMixedPrecision ? "mixed" : "f32") : "f64";
  send({ kind: "engine", name: `${backendName(device)}, ${precision}` });

  let potential: Expression = 0;
  const onPlan = (plan: Plan): void => {
    if (linked) requireLinkSize(problem, plan);
    potential = plan.potential;
  };
  let store: FieldStore | undefined;
  const open = (grid: Grid, [{ complex }]: readonly Field[]): FieldStore => {
    if (store) return store;
    store = new FieldStore(host, grid, potential);
    send({ kind: "layout", layout: { traits, ranges: store.ranges, complex } });
    return store;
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
      send({ kind: "result", result: run.result, summary: summaryOf(run.result), fields: kept.length });
      return kept;
    } finally {
      run.dispose();
    }
  } catch (error) {
    store?.dispose();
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
