import { abs2, add, call, type Expression, type Field, type Grid, mul, type Owned, variable } from "@sem/core";
import type { OperatorFunction, Separable } from "@sem/direct";

/** The exact solution of i ∂ψ/∂t = (one part of H) ψ. */
export interface Flow extends Owned {
  /** Enqueues it in place, for `duration`, with the part as it is at `time`. */
  apply(duration: number, time: number): void;
}

/** The entries of all prepared propagators together: this many, or a share of the field if that is more. */
const CACHE = { entries: 2 ** 23, share: 1 / 8, propagators: 64 } as const;

/** ψ ← exp(−i·duration·A)ψ. `uses` tells how often each duration will come; the commonest are prepared. */
export function separableFlow(A: Separable, psi: Field, uses: ReadonlyMap<number, number>): Flow {
  const { shape, size } = A.grid;
  const entries = shape.reduce((sum, n) => sum + n * n, 0);
  const room = Math.min(Math.floor(Math.max(CACHE.entries, CACHE.share * size) / entries), CACHE.propagators);
  const commonest = new Map([...uses].sort((x, y) => y[1] - x[1]).slice(0, room));
  const prepared = new Map<number, OperatorFunction>();
  return {
    apply(duration) {
      let propagator = prepared.get(duration);
      if (!propagator && commonest.has(duration)) {
        propagator = A.propagator(duration, { uses: commonest.get(duration) });
        prepared.set(duration, propagator);
      }
      if (propagator) propagator.apply(psi);
      else A.exponential(psi, psi, { imaginary: -duration });
    },
    dispose() {
      for (const propagator of prepared.values()) propagator.dispose();
    },
  };
}

/** ψ ← exp(−i·duration·(W + β|ψ|²))ψ in one pass. It leaves |ψ| as it is, so it is exact. W may use the variable `t`. */
export function pointwiseFlow(grid: Grid, psi: Field, potential: Expression, interaction: number): Flow {
  // β goes inside the square, which then stays in range in any units.
  const density = abs2(mul(Math.sqrt(Math.abs(interaction)), psi));
  const energy = interaction === 0 ? potential : add(potential, mul(Math.sign(interaction), density));
  const angle = mul(call("neg", variable("duration")), energy);
  const kernel = grid.kernel({ assign: [[psi, mul(psi, call("complex", call("cos", angle), call("sin", angle)))]] });
  return { apply: (duration, t) => kernel.run({ duration, t }), dispose: () => kernel.dispose() };
}
