import { expect, test } from "vitest";
import { addDecayTask, DECAY } from "../../../packages/problem/test/decay-task.js";
import { taskChart } from "../playground/charts.js";
import { drawScene, quantities } from "../playground/picture.js";
import { runJob } from "../playground/worker/job.js";

/** What the page gets from the worker, by the kind of reply. */
async function repliesTo(problem) {
  const replies = {};
  const job = { text: JSON.stringify(problem), backend: "wasm", linked: false };
  const fields = await runJob(job, (reply) => Object.assign(replies, structuredClone(reply)));
  fields.dispose();
  return replies;
}

test("the page shows a new task by its traits and topics", async () => {
  addDecayTask();
  const { layout, section, summary } = await repliesTo(DECAY);
  expect(layout.traits.stepsInTime).toBe(true);
  expect(quantities(layout)).toEqual([["value", "Value"]]);
  expect(await drawScene({ section, layout, quantity: "value" }, 400)).toContain("Θ");
  expect(summary.facts.map(([name]) => name)).toEqual(["Heat", "Time", "Steps"]);
  expect(taskChart(summary.charts[0], 400)).toContain("Cooling curve");
});

test("other traits give other pictures", async () => {
  addDecayTask({ pictures: { heading: "Mode", quantities: ["density", "phase", "value"], numbered: true } });
  const { layout, section } = await repliesTo(DECAY);
  expect(quantities(layout).map(([quantity]) => quantity)).toEqual(["density", "value"]);
  expect(await drawScene({ section, layout, quantity: "value" }, 400)).toContain("of state 0");
});
