/** A task that no consumer has heard of: T = exp(−t)·sin x. Tests put it in the table, and change its traits. */
import { call, coordinate, mul } from "@sem/core";
import { onTestFinished } from "vitest";
import { TIME_DEPENDENT } from "../src/contract/traits.js";
import { optional, REAL, section, WHOLE } from "../src/file/schema.js";
import { TASKS } from "../src/tasks/table.js";

const chart = {
  title: "Cooling curve",
  x: { label: "t" },
  y: { label: "heat" },
  curves: [{ name: "", x: [0, 1], y: [1, 0.4] }],
};

const HEAT = {
  lines: ({ heat }) => [`  heat left: ${heat.toFixed(3)}`],
  errorLines: () => ["  no error to speak of"],
  notes: () => ["It took no solver."],
  tables: ({ heat }) => ({ heat: [["heat"], [heat]] }),
  cells: ({ heat, started }) => [
    { group: "heat", name: "heat", value: heat },
    { group: "started", name: "started", value: Number(started), kind: "count" },
  ],
  spectra: () => [{ stem: "rates", title: "Decay rates", levels: [1, 4] }],
  charts: () => [{ ...chart, heading: "Cooling", stem: "cooling" }],
  previews: () => [chart],
  facts: ({ heat }, digits) => [["Heat", digits(heat)]],
};

/** A problem of that task. */
export const DECAY = {
  task: "decay",
  axes: { x: { range: [0, "pi"], degree: 8, cells: 1 } },
  time: { end: 1, samples: 1 },
};

/** Adds the task for the length of one test. */
export function addDecayTask(traits = {}) {
  TASKS.decay = {
    keys: { time: section({ end: REAL, samples: optional(WHOLE, "Asks for frames.") }, "the end") },
    plan(file, { formulas }) {
      const end = formulas.real("time.end", file.time.end);
      async function run({ grid, scope, earlier, onSample }) {
        const field = scope.keep(await grid.sample(mul(Math.exp(-end), call("sin", coordinate("x")))));
        await onSample?.(grid, [field], end, 0);
        const values = { heat: await grid.integrate(field), started: earlier !== undefined, time: end, steps: 1 };
        return { convergence: { converged: true, solves: 0 }, values, fields: [field] };
      }
      return { arrays: 1, run };
    },
    traits: () => ({
      ...TIME_DEPENDENT,
      title: "Decay of heat",
      field: { symbol: "Θ", name: "theta" },
      pictures: { heading: "Temperature", quantities: ["value"] },
      ...traits,
    }),
    report: [HEAT],
  };
  onTestFinished(() => {
    delete TASKS.decay;
  });
}
