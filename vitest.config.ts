// Each *.test.ts belongs to `npm test`, and each *.slow.test.ts to `npm run test:slow`.
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defaultExclude, defineConfig, type TestProjectInlineConfiguration } from "vitest/config";

const root: string = fileURLToPath(new URL(".", import.meta.url));

/** Tests run on the sources, so only the native addon, the command and the checks of the API need a build. */
export const SOURCES = [
  { find: /^@sem\/([\w-]+)\/([\w-]+)$/, replacement: `${root}packages/$1/src/$2.ts` },
  { find: /^@sem\/([\w-]+)$/, replacement: `${root}packages/$1/src/index.ts` },
];
const DEBUGGED = { find: /^@sem\/(cpu-reference|native)$/, replacement: `${root}scripts/debug-backends.ts` };

const BASICS = "packages/{core,backend-kit,cpu-reference,native,wasm,webgpu,mpi}/**";
const APPS = "{apps,scripts}/**";
const SITE = "apps/site/checks/**";
const SLOW = "**/*.slow.test.ts";

type Settings = NonNullable<TestProjectInlineConfiguration["test"]>;

/** The tests of one speed below `folders`. */
function project(
  name: `${"fast" | "slow"}:${string}`,
  folders: string[],
  { exclude = [], ...settings }: Settings = {},
): TestProjectInlineConfiguration {
  const slow = name.startsWith("slow");
  const timeout = slow ? 600_000 : 120_000;
  return {
    resolve: { alias: name.endsWith("debugged") ? [DEBUGGED, ...SOURCES] : SOURCES },
    test: {
      name,
      include: folders.map((folder) => `${folder}/*${slow ? ".slow" : ""}.test.ts`),
      exclude: [...defaultExclude, ...exclude, ...(slow ? [] : [SLOW])],
      pool: "forks",
      // Solvers make many short-lived objects, which the default of 16 MB has to collect too often.
      execArgv: ["--min-semi-space-size=64", "--max-semi-space-size=64"],
      testTimeout: timeout,
      hookTimeout: timeout,
      ...settings,
    },
  };
}

export default defineConfig({
  test: {
    // The default would leave one of two cores idle.
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    projects: [
      // These files share processes, and so the loaded and optimized code. A helper module is evaluated only once.
      project("fast:debugged", ["packages/**"], { exclude: [BASICS], isolate: false }),
      project("fast:plain", [BASICS], { isolate: false }),
      project("fast:apps", [APPS]),
      project("slow:debugged", ["packages/**"], { exclude: [BASICS] }),
      project("slow:plain", [BASICS, APPS], { exclude: [SITE] }),
      // These come last and one at a time, since each fills two cores.
      project("slow:site", [SITE], {
        globalSetup: "scripts/make-reference.ts",
        maxWorkers: 1,
        maxConcurrency: 2,
        sequence: { groupOrder: 1 },
      }),
    ],
  },
});
