// The examples of each released manual, unedited, on today's build.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { runProgram } from "../../../apps/site/checks/examples.js";
import { blocksOf, PAGES } from "../../../apps/site/checks/markdown.js";
import { checkTypes, createProject, runPage } from "../../../apps/site/checks/project.js";
import { hasMpi, LOCAL_ONLY } from "../../../packages/mpi/test/launch.js";
import { readReleases } from "../../promise/releases.js";
import { writeFiles } from "../support.js";

const project = createProject();
afterAll(() => rmSync(project, { recursive: true }));
Object.assign(process.env, LOCAL_ONLY);

// The guide to backends takes `test` from vitest. Node's own runs it in a plain process, on the built packages.
const runner = 'export { test } from "node:test";';
writeFiles(join(project, "node_modules/vitest"), {
  "package.json": JSON.stringify({ type: "module", main: "index.js" }),
  "index.js": runner,
  "index.d.ts": runner,
});

/** The pages that are run already: today's, by the checks of the site, and those of another release. */
const keyOf = (blocks) => JSON.stringify(blocks.map(({ language, mark, code }) => [language, mark, code]));
const covered = new Set(PAGES.map((page) => keyOf(blocksOf(page))));

describe.each(readReleases())("the manual of release $name", ({ examples }) => {
  const guide = examples.find(({ page }) => page.endsWith("/write-a-backend.md"));
  const parts = guide.blocks.filter(({ language }) => language === "ts");
  const backend = { ...parts[0], code: parts.map(({ code }) => code).join("\n") };
  const pages = examples.filter((one) => one !== guide);
  const changed = pages
    .filter(({ blocks }) => !covered.has(keyOf(blocks)))
    .filter(({ page }) => page !== "packages/mpi/README.md" || hasMpi("the released example of @sem/mpi"));
  for (const { blocks } of changed) covered.add(keyOf(blocks));

  test("has no type errors", () => {
    const { count, errors } = checkTypes(project, [...pages, { page: guide.page, blocks: [backend] }]);
    expect(count).toBeGreaterThan(20);
    expect(errors).toBe("");
  });

  test("has a backend that passes today's conformance suite", async () => {
    const report = await runProgram(project, backend.code);
    expect(Number(/ pass (\d+)$/m.exec(report)[1]), report).toBeGreaterThan(20);
  });

  test.for(changed)("gives what $page showed", async (page, { expect }) => void (await runPage(project, page, expect)));
});
