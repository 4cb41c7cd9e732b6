import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { EXAMPLES, folder, saved, sem } from "./support.js";

const TRAP = "task: eigenstates\naxes: { x: { range: [-8, 8], degree: 16, cells: 6 } }\n";

describe.concurrent("input", () => {
  test("comes from the folder of an earlier run, by a path from the problem file", async ({ expect }) => {
    await sem("run", saved(`${TRAP}potential: x^2\nstates: 2`), "--out", join(folder, "trap"), "--no-pictures");
    mkdirSync(join(folder, "later"));
    const file = join(folder, "later", "problem.yaml");
    const axes = "axes: { x: { basis: hermite, points: 20 } }";
    writeFileSync(
      file,
      `task: evolve\n${axes}\npotential: x^2\ninitial: { file: ..\\trap, state: 1 }\ntime: { end: 1 }`,
    );
    const { norm, energy } = JSON.parse((await sem("run", file, "--json")).stdout);
    expect([norm, energy]).toEqual([expect.closeTo(1, 7), expect.closeTo(3, 7)]);
  });

  test("may be a solution with boundary values, whose output has the nodes on its sides", async ({ expect }) => {
    const [plate, out] = [join(EXAMPLES, "heated-plate.yaml"), join(folder, "plate")];
    await sem("run", plate, "--out", out, "--no-pictures");
    const record = JSON.parse(readFileSync(join(out, "result.json"), "utf8"));
    expect([record.shape, record.field.shape].flat()).toEqual([20, 20, 21, 21]);
    expect(readFileSync(join(out, "gradients.csv"), "utf8")).toMatch(/corner,y,(1|0\.9{8})/);
    const flags = ["--json", "--set", "axes.*.cells=3", "--set", `exact={ file: ${JSON.stringify(out)} }`];
    expect(JSON.parse((await sem("run", plate, ...flags)).stdout).error.max).toBeLessThan(1e-10);
  });

  test("in a Windows code page is read, or the code page is named", async ({ expect }) => {
    const run = (formula) => sem("run", saved(Buffer.from(`${TRAP}potential: ${formula}`, "latin1")), "--json");
    expect(JSON.parse((await run("x\xb2 \x96 3")).stdout).eigenvalues[0]).toBeCloseTo(-2, 9);
    // π in the Greek code page.
    expect(await run("\xf0*x")).toMatchObject({ code: 2, stderr: expect.stringMatching(/line 3 .*save it as UTF-8/) });
  });

  test("of an example is printed", async ({ expect }) => {
    expect((await sem("example", "morse.csv")).stdout).toBe(readFileSync(join(EXAMPLES, "morse.csv"), "utf8"));
  });

  test("has a schema, which the command prints and the package holds", async ({ expect }) => {
    const { stdout } = await sem("schema");
    expect(JSON.parse(stdout).properties.task.enum).toContain("evolve");
    expect(readFileSync(new URL("../../../packages/problem/dist/schema.json", import.meta.url), "utf8")).toBe(stdout);
  });
});
