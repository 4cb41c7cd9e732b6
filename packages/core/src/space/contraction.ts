import type { Field } from "../backend/field.js";
import type { Matrix } from "../base/matrix.js";
import { variable } from "../expression/tree.js";

/**
 * Enqueues one matrix, square or rectangular, along each axis that has one, and returns the result as a new field.
 * Rows of weights give marginals; rows of an interpolation matrix give slices, probes or another grid.
 */
export function contract(field: Field, matrices: readonly (Matrix | undefined)[]): Field {
  const { backend, precision, complex } = field;
  // Shrinking first keeps the intermediate fields small.
  const steps = matrices
    .flatMap((matrix, axis) => (matrix ? { axis, matrix } : []))
    .sort((a, b) => a.matrix.rows / a.matrix.columns - b.matrix.rows / b.matrix.columns);
  if (steps.length === 0) {
    const kernel = backend.kernel(field, { assign: [[variable("copy"), field]] });
    return fill(
      kernel,
      () => backend.field(field, { complex }),
      (copy) => kernel.run({ copy }),
    );
  }
  return steps.reduce((source, step) => {
    try {
      const product = backend.product(source, step);
      const create = (): Field => backend.field({ shape: product.outputShape, precision }, { complex });
      return fill(product, create, (result) => product.apply(source, result));
    } finally {
      if (source !== field) source.dispose();
    }
  }, field);
}

/** Creates a field and fills it with a step that is used once. Nothing is left allocated on an error. */
function fill(step: { dispose(): void }, create: () => Field, run: (field: Field) => void): Field {
  let field: Field | undefined;
  try {
    field = create();
    run(field);
    return field;
  } catch (error) {
    field?.dispose();
    throw error;
  } finally {
    step.dispose();
  }
}
