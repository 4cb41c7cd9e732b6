import { type Backend, scoped } from "@sem/core";
import { HALF_CASES } from "./cases/halves.js";
import { LINE_SOLVE_CASES } from "./cases/line-solves.js";
import { MEMORY_CASES } from "./cases/memory.js";
import { PRIMITIVE_CASES } from "./cases/primitives.js";
import { PRODUCT_CASES } from "./cases/products.js";
import { PROGRAM_CASES } from "./cases/programs.js";
import { TRANSFORM_CASES } from "./cases/transforms.js";
import { type Case, Trial } from "./harness/trial.js";

const CASES: readonly (readonly [string, Case])[] = [
  MEMORY_CASES,
  PRODUCT_CASES,
  PRIMITIVE_CASES,
  PROGRAM_CASES,
  TRANSFORM_CASES,
  LINE_SOLVE_CASES,
  HALF_CASES,
].flatMap((group) => Object.entries(group));

/** How a backend did in one check. */
export interface CheckResult {
  /** What was checked. */
  readonly name: string;
  /** What went wrong. Absent if it passed. */
  readonly failure?: string;
}

async function runCase(backend: Backend, body: Case): Promise<void> {
  for (const precision of backend.precisions) {
    try {
      await scoped((scope) => body(new Trial(backend, precision, scope)));
    } catch (error) {
      throw new Error(`In ${precision}, ${(error as Error).message}`, { cause: error });
    }
  }
}

/**
 * Registers the conformance suite with the `test` of any runner. Each test starts a backend of its own, checks it in
 * all its precisions, and disposes of it.
 */
export function testBackend(
  start: () => Backend | Promise<Backend>,
  test: (name: string, body: () => Promise<void>) => unknown,
): void {
  for (const [name, body] of CASES) test(name, () => scoped(async (scope) => runCase(scope.own(await start()), body)));
}

/** Runs the conformance suite on one backend, where there is no test runner, as in a page. */
export async function checkBackend(backend: Backend): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const [name, body] of CASES) {
    try {
      await runCase(backend, body);
      results.push({ name });
    } catch (error) {
      results.push({ name, failure: (error as Error).message });
    }
  }
  return results;
}
