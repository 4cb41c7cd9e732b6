import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder, saved, sem } from "./support.js";

const AXIS = "{ range: [-7, 7], degree: 12, cells: 5 }";
/** The levels are (m + ½)√(1 + g) + (n + ½)√(1 − g). */
const COUPLED = `task: eigenstates
axes: { x: ${AXIS}, y: ${AXIS} }
kinetic: 0.5
constants: { g: 0 }
potential: (x^2 + y^2)/2 + g*x*y
states: 2
sweep: { constant: g, from: 0.1, to: 0.2, points: 4 }
`;

async function swept(text, ...flags) {
  const { stdout, stderr, code } = await sem("run", saved(text), "--json", ...flags);
  expect(stderr).not.toMatch(/error|failed/);
  return { code, ...JSON.parse(stdout) };
}
const solvesOf = ({ sweep }) => sweep.results.reduce((sum, { solves }) => sum + solves, 0);

test("a sweep follows a closed form, and gives a table and a plot", async () => {
  const out = join(folder, "coupled");
  const found = await swept(COUPLED, "--out", out);
  expect(found).toMatchObject({ code: 0, converged: true, warnings: [] });
  const [header, ...rows] = readFileSync(join(out, "sweep.csv"), "utf8").trim().split("\n");
  expect(header).toBe("g,eigenvalue 0,eigenvalue 1,converged,residual,solves,folder");
  expect(rows).toHaveLength(4);
  for (const [k, row] of rows.entries()) {
    const [g, lowest, next] = row.split(",").map(Number);
    expect(g).toBeCloseTo(0.1 + k / 30, 13);
    expect(lowest).toBeCloseTo((Math.sqrt(1 + g) + Math.sqrt(1 - g)) / 2, 8);
    expect(next - lowest).toBeCloseTo(Math.sqrt(1 - g), 8);
    expect(JSON.parse(readFileSync(join(out, `point-00${k + 1}/result.json`))).eigenvalues[0]).toBe(lowest);
  }
  expect(readFileSync(join(out, "pictures/sweep-1.svg"), "utf8")).toContain("eigenvalue 1");
  expect(readFileSync(join(out, "report.html"), "utf8")).toContain('href="point-004/report.html"');

  expect((await sem("run", saved(COUPLED), "--out", out)).stderr).toMatch(/--overwrite/);
  for (const lost of ["point-004", "result.json"]) rmSync(join(out, lost), { recursive: true });
  expect((await sem("run", saved(COUPLED), "--out", out)).stderr).toMatch(/--resume/);
  const resumed = await swept(COUPLED, "--out", out, "--resume");
  expect(resumed.sweep.results.map((result) => result.resumed)).toEqual([true, true, true, undefined]);
  expect(resumed.sweep.results[3].eigenvalues).toEqual(found.sweep.results[3].eigenvalues);

  writeFileSync(join(out, "point-004/notes.txt"), "mine");
  await swept(COUPLED, "--out", out, "--overwrite", "--set", "sweep.points=2");
  expect(readdirSync(out).filter((name) => name.startsWith("point"))).toEqual(["point-001", "point-002", "point-004"]);
  expect(readdirSync(join(out, "point-004"))).toEqual(["notes.txt"]);
});

test.each([
  ["eigenstates", "", "eigenvalues"],
  ["ground-state", "interaction: 50", "energy"],
  ["solve", "source: exp(-x^2 - y^2)\nprobes: { centre: [0, 0] }", "probes"],
])("%s starts each point from the last, and gets the same for less", async (task, keys, key) => {
  const text = `task: ${task}
axes: { x: ${AXIS}, y: ${AXIS} }
constants: { h: 1 }
potential: x^2 + y^2 + h*exp(-(x - y - 1)^2)
sweep: { constant: h, values: [5, 5.0001, 5.0002] }
${keys}`;
  const [warm, fresh] = await Promise.all([swept(text), swept(text, "--set", "sweep.start=fresh")]);
  const last = ({ sweep }) => Object.values(key === "energy" ? [sweep.results[2][key]] : sweep.results[2][key])[0];
  expect(last(warm)).toBeCloseTo(last(fresh), 8);
  expect(solvesOf(warm)).toBeLessThan(0.95 * solvesOf(fresh));
});

test("the lowest level is found after a crossing, where the last state is still an eigenstate", async () => {
  // A tall barrier parts two wells, and the tilt makes the other one the deeper.
  const text = `task: eigenstates
axes: { x: { range: [-9, 9], degree: 12, cells: 9 }, y: { range: [-4, 4], degree: 10, cells: 3 } }
constants: { tilt: 0 }
potential: 4*(abs(x) - 5)^2 + 4*y^2 + tilt*tanh(4*x) + 0.1*y^2*(abs(x) - 5)^2
sweep: { constant: tilt, values: [-0.3, 0.3] }`;
  const [before, after] = (await swept(text)).sweep.results;
  expect(after.eigenvalues[0]).toBeCloseTo(before.eigenvalues[0], 7);
});

test("a rotating gas takes up a vortex, unless it is told to follow its branch", async () => {
  const text = `task: ground-state
axes: { x: { basis: hermite, points: 30 }, y: { basis: hermite, points: 30 } }
kinetic: 0.5
constants: { omega: 0 }
potential: (x^2 + y^2)/2
interaction: 50
rotation: omega
sweep: { constant: omega, values: [0.1, 0.55] }`;
  const counts = async (...flags) => (await swept(text, ...flags)).sweep.results.map(({ vortices }) => vortices.length);
  expect(await counts()).toEqual([0, 1]);
  expect(await counts("--set", "starts=0")).toEqual([0, 0]);
});

test("a point that does not converge is named, and the sweep goes on", async () => {
  const text = `${COUPLED.replace("{ g: 0 }", "{ g: 0.3, most: 1 }").replace(/sweep.*/, "")}maxIterations: most
sweep: { constant: most, values: [1, 100] }`;
  const { code, stdout } = await sem("run", saved(text));
  expect(code).toBe(1);
  expect(stdout).toMatch(/\n {2}1 .*NOT CONVERGED\n {2}100 +0\.98841.*\d\n\nAt most = 1: /);
});

test.each([
  ["sweep.constant=gg", /sweep.constant.*did you mean "g"/],
  ["potential=x^2", /sweep.constant.*no formula uses/],
  ["sweep.to=null", /sweep.to.*is missing/],
  ["sweep.values=[1]", /sweep.from.*does not go with values/],
  ["sweep={ constant: g, from: 0, to: 1, points: 3, spacing: log }", /sweep.spacing/],
  ["kinetic=0.15 - g", /sweep: at g = 0.1666.*kinetic/],
])("%s is refused before any work", async (change, message) => {
  const { code, stdout, stderr } = await sem("run", saved(COUPLED), "--set", change);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});
