import { runProblem } from "@sem/problem";
import { expect, test } from "vitest";
import { alteredBackend } from "../../core/test/support.js";

test("the matrices of the axes count once for each process of a team", async () => {
  // They take about 260 MB, and the fields next to nothing.
  const problem = { task: "eigenstates", axes: { x: { basis: "fourier", range: [0, 1], points: 2000 } } };
  const outcome = async (size) => {
    const backend = await alteredBackend(() => ({ memory: 6e8, team: { size } }));
    const onProgress = () => {
      throw new Error("admitted");
    };
    return runProblem(backend, problem, { onProgress }).catch(({ message }) => message);
  };
  expect(await outcome(2)).toBe("admitted");
  expect(await outcome(3)).toMatch(/^axes\.x: .*or fewer ranks on each machine\.$/);
});
