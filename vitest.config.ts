import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const root: string = fileURLToPath(new URL(".", import.meta.url));

/** Tests run on the sources, so only the native addon and the command need a build. */
export const SOURCES = [
  { find: /^@sem\/([\w-]+)\/([\w-]+)$/, replacement: `${root}packages/$1/src/$2.ts` },
  { find: /^@sem\/([\w-]+)$/, replacement: `${root}packages/$1/src/index.ts` },
];
const DEBUGGED = { find: /^@sem\/(cpu-reference|native)$/, replacement: `${root}scripts/debug-backends.ts` };

const BASICS = "packages/{core,backend-kit,cpu-reference,native,wasm,webgpu,mpi}/test/**/*.test.ts";
const LIMITS = { pool: "forks", testTimeout: 120_000, hookTimeout: 120_000 } as const;

export default defineConfig({
  test: {
    // The default would leave one of two cores idle.
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    projects: [
      {
        resolve: { alias: SOURCES },
        test: { name: "plain", include: [BASICS, "{apps/*,scripts}/test/**/*.test.ts"], ...LIMITS },
      },
      {
        resolve: { alias: [DEBUGGED, ...SOURCES] },
        test: { name: "debugged", include: ["packages/*/test/**/*.test.ts"], exclude: [BASICS], ...LIMITS },
      },
    ],
  },
});
