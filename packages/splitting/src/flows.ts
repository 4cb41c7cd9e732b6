import { call, type Field, mul, type Operator, type Owned, sub, variable } from "@sem/core";
import type { OperatorFunction, OperatorSum, Separable } from "@sem/direct";

/** The solution of i ∂ψ/∂t = (one part of H) ψ. */
export interface Flow extends Owned {
  /**
   * Enqueues it in place, for `duration`, with the part as it is at `time`. An absorber acts for `loss`. Only a flow that
   * has to read a result gives a promise.
   */
  apply(duration: number, time: number, loss: number): void | Promise<void>;
}

/** The entries of all prepared propagators together: this many, or a share of the field if that is more. */
const CACHE = { entries: 2 ** 23, share: 1 / 8, propagators: 64 } as const;

/** An operator as it is at a time. */
export function operatorAt(operator: Operator | OperatorSum, time: number): Operator {
  return "at" in operator ? operator.at(time) : operator;
}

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

/** ψ ← exp(−duration·(iA + γ(A − λ₀)))ψ. The lowest level λ₀ is left to B, so that no factor leaves the range. */
export function dampedSeparableFlow(A: Separable, psi: Field, rate: number): Flow {
  const back = variable("back");
  const factor = A.functionOf((level) =>
    call("exp", call("complex", mul(back, rate, sub(level, A.lowest)), mul(back, level))),
  );
  return { apply: (duration) => factor.apply(psi, psi, { back: -duration }), dispose: () => factor.dispose() };
}
