import { add, along, type Backend, mul, SemError, scoped, sparseMatrix, variable } from "@sem/core";
import { BackendFault, sentenceOf } from "./foreign-errors.js";

/** What is wrong with a backend, as a sentence without its subject. A solver would blame such a fault on the problem. */
export async function trialFault(backend: Backend): Promise<string | undefined> {
  try {
    const step = await wrongStep(backend);
    return step && `gives a wrong ${step}.`;
  } catch (error) {
    if (error instanceof BackendFault || error instanceof SemError) throw error;
    return `does not return what the type Driver says: ${sentenceOf(error)}`;
  }
}

/** Tries one small program, product and sum. All numbers are exact in f32. */
function wrongStep(backend: Backend): Promise<string | undefined> {
  return scoped(async (scope) => {
    const layout = { shape: [2, 2], precision: backend.precisions[0] };
    const [u, v] = [0, 1].map(() => scope.own(backend.field(layout)));
    const differs = async (expected: readonly number[]): Promise<boolean> => `${await v.read()}` !== `${expected}`;
    await u.write([1, 2, 3, 4]);
    const value = add(mul(variable("factor"), u), along(1, Float64Array.of(0, 1)));
    const program = scope.own(backend.kernel(layout, { assign: [[v, value]], sums: { total: value } }));
    const { total } = await program.reduce({ factor: 2 });
    if (await differs([2, 5, 6, 9])) return "pointwise program";
    if (total !== 22) return "sum";
    const dense = { rows: 2, columns: 2, values: Float64Array.of(1, 2, 3, 4) };
    scope.own(backend.product(layout, { axis: 0, matrix: dense })).apply(v);
    if (await differs([14, 23, 30, 51])) return "product in place";
    const sparse = sparseMatrix(2, 2, (put) => put(0, 1, 5));
    scope.own(backend.product(layout, { axis: 1, matrix: sparse, accumulate: true })).apply(u, v);
    return (await differs([24, 23, 50, 51])) ? "sparse product that accumulates" : undefined;
  });
}
