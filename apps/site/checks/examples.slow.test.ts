import { copyFileSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { hasMpi, LOCAL_ONLY } from "../../../packages/mpi/test/launch.js";
import { ROOT } from "../build/paths.js";
import { missingLine, missingNumber, samePlot } from "./compare.js";
import { blocksOf, PAGES } from "./markdown.js";
import { checkTypes, createProject, runPage } from "./project.js";

const project = createProject();
afterAll(() => rmSync(project, { recursive: true }));

Object.assign(process.env, LOCAL_ONLY);

// The tests of @sem/backend-kit join the blocks of this guide, and run the conformance suite on them.
const pages = PAGES.filter((page) => page !== "docs/extending/write-a-backend.md")
  .filter((page) => page !== "packages/mpi/README.md" || hasMpi("the example of @sem/mpi"))
  .map((page) => ({ page, blocks: blocksOf(page) }))
  .filter(({ blocks }) => blocks.length > 0);

test.concurrent.for(pages)(
  "the examples of $page run, and give what it shows",
  async ({ page, blocks }, { expect }) => {
    const folder = await runPage(project, { page, blocks }, expect);

    for (const plot of readdirSync(folder).filter((name) => name.endsWith(".svg"))) {
      const [drawn, kept] = [join(folder, plot), join(ROOT, dirname(page), plot)];
      if (!readFileSync(join(ROOT, page), "utf8").includes(`](${plot})`)) continue;
      if (process.env.SEM_UPDATE_PLOTS) copyFileSync(drawn, kept);
      const same = samePlot(readFileSync(drawn, "utf8"), readFileSync(kept, "utf8"));
      expect(same, `${plot} is out of date; run with SEM_UPDATE_PLOTS=1`).toBe(true);
    }
  },
);

test("the programs have no type errors", () => {
  const { count, errors } = checkTypes(project, pages);
  expect(count).toBeGreaterThan(20);
  expect(errors).toBe("");
});

test("a wrong digit, word or order is noticed, and another residual or time is not", () => {
  const printed = "  1  5.286155367  3.1e-10\n  2  7.25  2.0e-13\nTime: 3 ms.";
  expect(missingLine("1  5.286155367  8.0e-10\nTime: 1.2 s.", printed)).toBeUndefined();
  expect(missingLine("1  5.286155369  3.1e-10", printed)).toBeDefined();
  expect(missingLine("1  5.286155367  3.1e-5", printed)).toBeDefined();
  expect(missingLine("2  7.25  2.0e-13\n1  5.286155367  3.1e-10", printed)).toBeDefined();
  expect(missingLine("native backend", "wasm backend")).toBeDefined();
  expect(missingNumber("console.log(a); // ≈ 4, 5.79…", "3.9999999999999 5.7920")).toBeUndefined();
  expect(missingNumber("console.log(a); // ≈ 4, 5.79…", "4 5.81")).toBe("5.79");
  expect(missingNumber("console.log(a); // 3, 4, which is 2²", "4 3")).toBe("4");
  expect(missingNumber("console.log(a); // 1.5, true", "1.5 false")).toBe("true");
  expect(
    missingLine("Converged after 20 iterations (40 solves)", "Converged after 21 iterations (43 solves)"),
  ).toBeUndefined();
  expect(
    missingLine("Converged after 20 iterations (40 solves)", "Converged after 30 iterations (40 solves)"),
  ).toBeDefined();
  expect(samePlot('<path d="M1 2.5"/>', '<path d="M1 2.8"/>')).toBe(false);
});
