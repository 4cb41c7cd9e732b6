import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { run } from "../../tarballs.js";

export const scratch = mkdtempSync(join(tmpdir(), "sem-install-"));
afterAll(() => rmSync(scratch, { recursive: true }));

export const sem = (folder, ...args) => run(folder, [join(folder, "node_modules/.bin/sem"), ...args]);

/** Has the command in `folder` find the levels 2, 4, 4 of −Δ + x² + y², and gives its result. */
export async function solveOscillator(folder) {
  const axis = { range: [-8, 8], degree: 16, cells: 4 };
  const problem = { task: "eigenstates", axes: { x: axis, y: axis }, potential: "x^2 + y^2", states: 3 };
  writeFileSync(join(folder, "trap.json"), JSON.stringify(problem));
  const result = JSON.parse((await sem(folder, "run", "trap.json", "--json")).stdout);
  expect(result.eigenvalues).toEqual([2, 4, 4].map((level) => expect.closeTo(level, 8)));
  return result;
}
