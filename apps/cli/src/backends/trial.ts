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

/** Tries one small program, product, sum and maximum. All numbers are exact in f32. */
function wrongStep(backend: Backend): Promise<string | undefined> {
  return scoped(async (scope) => {
    const layout = { shape: [2, 2], precision: backend.precisions[0] };
    const [u, v] = [0, 1].map(() => scope.own(backend.field(layout)));
    const differs = async (expected: readonly number[]): Promise<boolean> => `${await v.read()}` !== `${expected}`;
    await u.write([1, 2, 3, 4]);
    const value = add(mul(variable("factor"), u), along(1, Float64Array.of(0, 1)), along(0, Float64Array.of(0, 10)));
    const program = scope.own(
      backend.kernel(layout, { assign: [[v, value]], sums: { total: value }, maxima: { largest: value } }),
    );
    const { total, largest } = await program.reduce({ factor: 2 });
    if (await differs([2, 5, 16, 19])) return "pointwise program";
    if (total !== 42) return "sum";
    if (largest !== 19) return "maximum";
    const dense = { rows: 2, columns: 2, values: Float64Array.of(1, 2, 3, 4) };
    scope.own(backend.product(layout, { axis: 0, matrix: dense })).apply(v);
    if (await differs([34, 43, 70, 91])) return "product in place";
    const sparse = sparseMatrix(2, 2, (put) => put(0, 1, 5));
    scope.own(backend.product(layout, { axis: 1, matrix: sparse, accumulate: true })).apply(u, v);
    return (await differs([44, 43, 90, 91])) ? "sparse product that accumulates" : undefined;
  });
}
