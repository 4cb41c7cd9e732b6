import { grid, InputError, leavesOf, type Scope } from "@sem/core";
import { type SplitOperator, separable, splitOperator } from "@sem/direct";
import { type AdaptivePrecision, type Rival, rivalPreconditioner } from "@sem/pcg";

/** What `amp-pcg` runs with. Without a rival, the iteration itself adds the preconditioner in f32. */
export interface Adaptive extends AdaptivePrecision {
  readonly single?: AdaptivePrecision["single"] & { readonly operator: SplitOperator };
}

/** Energies within this many decades of 1 leave room in f32 for the vectors that they multiply. */
const SINGLE_DECADES = 25;

/** Builds H and its rival preconditioner again in f32 on the same backend, for the late iterations. They hold no field. */
export async function prepareAdaptive(H: SplitOperator, rival: Rival | undefined, scope: Scope): Promise<Adaptive> {
  const { backend, names, axes, precision, single } = H.grid;
  if (single) {
    throw new InputError(
      "method",
      "is amp-pcg, which lowers the precision itself; use the precision f64, or the method pcg.",
    );
  }
  // The separable part gives a steady rate of convergence. Its rivals do not.
  const indicator = rival ? "delayed" : "linear";
  const inRange = [H.normBound, H.separable.zeroPoint].every((energy) => Math.abs(Math.log10(energy)) < SINGLE_DECADES);
  if (precision !== "f64" || !backend.precisions.includes("f32") || !inRange) return { indicator };
  const space = grid(backend, Object.fromEntries(names.map((name, k) => [name, axes[k]])), { precision: "f32" });
  const vectors = leavesOf(H.separable.potential).filter((leaf) => leaf.kind === "vector");
  const potentials = axes.map((_, k) => vectors.find(({ axis }) => axis === k)?.values);
  const part = scope.own(await separable(space, { kinetic: H.separable.kinetic, potentials }));
  part.prepare();
  const operator = scope.own(await splitOperator(part, { remainder: H.remainder }));
  const preconditioner = rival && scope.own(await rivalPreconditioner(operator, rival));
  return { indicator, single: { operator, preconditioner } };
}
